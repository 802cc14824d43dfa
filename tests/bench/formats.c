/*
 * Times every reader and writer, and measures the memory that reading takes. Times are CPU time,
 * the best of a few, beside a copy of the same file through read and write, as cp makes it.
 */
#include <fcntl.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/sizes.h"
#include "store/operands.h"
#include "store/output.h"

enum {
    ROUNDS = 3,
    COPY_BYTES = 128 << 10
};

struct trial;
typedef void file_maker(const struct trial *trial, const struct matrix *matrix, FILE *file);

struct trial {
    const char *label;
    const char *field;
    size_t side;
    const char *format; /* for our own writer, or else: */
    file_maker *make;
    const char *spelling; /* for the maker */
    bool transpose;
};

static void must(bool holds)
{
    if (!holds) {
        fprintf(stderr, "the benchmark failed: %s\n", error_message());
        exit(1);
    }
}

static double cpu_seconds(void)
{
    struct rusage usage;

    getrusage(RUSAGE_SELF, &usage);
    return (double)(usage.ru_utime.tv_sec + usage.ru_stime.tv_sec) +
           (double)(usage.ru_utime.tv_usec + usage.ru_stime.tv_usec) / 1e6;
}

/* The spelling is a dtype, then F for Fortran order. Which matrix results does not matter here. */
static void make_npy(const struct trial *trial, const struct matrix *matrix, FILE *file)
{
    char header[128];
    const size_t width = (size_t)(trial->spelling[2] - '0');
    uint32_t *elements = calloc(matrix->cols, sizeof *elements);
    uint8_t *bytes = calloc(matrix->cols + 8, width);

    must(elements && bytes);
    snprintf(header, sizeof header, "{'descr': '%.3s', 'fortran_order': %s, 'shape': (%zu, %zu)}",
             trial->spelling, trial->spelling[3] ? "True" : "False", matrix->rows, matrix->cols);
    fprintf(file, "\x93NUMPY%c%c%c%c%-117s\n", 1, 0, 118, 0, header);
    for (size_t row = 0; row < matrix->rows; row++) {
        matrix_unpack_row(matrix, row, 0, matrix->cols, elements, sizeof *elements);
        for (size_t col = 0; col < matrix->cols; col++) {
            const union {
                double real;
                uint64_t bits;
            } number = {elements[col]};
            const uint64_t bits = trial->spelling[1] == 'f' ? number.bits : elements[col];
            memcpy(bytes + col * width, &bits, sizeof bits);
        }
        fwrite(bytes, width, matrix->cols, file);
    }
    free(elements);
    free(bytes);
}

/* The spelling is "savetxt", "decimal", "signed" or "windows". */
static void make_table(const struct trial *trial, const struct matrix *matrix, FILE *file)
{
    char words[256][32];
    const bool windows = strcmp(trial->spelling, "windows") == 0;

    for (int i = 0; i < (int)COUNT_OF(words); i++) {
        if (strcmp(trial->spelling, "savetxt") == 0)
            snprintf(words[i], sizeof words[i], "%.18e ", (double)i);
        else if (strcmp(trial->spelling, "decimal") == 0)
            snprintf(words[i], sizeof words[i], "%d.0,", i);
        else
            snprintf(words[i], sizeof words[i], "%d;", windows ? i : i - 125);
    }
    for (size_t row = 0; row < matrix->rows; row++) {
        for (size_t col = 0; col < matrix->cols; col++)
            fputs(words[matrix_get(matrix, row, col)], file);
        fputs(windows ? "\r\n" : "\n", file);
    }
}

static const struct trial trials[] = {
    {"npy uint8", "16", 16384, .format = "npy"},
    {"npy uint8", "2", 16384, .format = "npy"},
    {"npy uint8", "251", 16384, .format = "npy"},
    {"npy uint8", "9", 16384, .format = "npy"},
    {"npy uint8, transposed", "16", 16384, .format = "npy", .transpose = true},
    {"npy uint8, Fortran", "251", 16384, .make = make_npy, .spelling = "|u1F"},
    {"npy int64", "16", 6144, .make = make_npy, .spelling = "<i8"},
    {"npy float64", "16", 6144, .make = make_npy, .spelling = "<f8"},
    {"agdmm", "16", 16384, .format = "agdmm"},
    {"agdmm, transposed", "2", 32768, .format = "agdmm", .transpose = true},
    {"meataxe-binary", "2", 16384, .format = "meataxe-binary"},
    {"meataxe-binary", "3", 8192, .format = "meataxe-binary"},
    {"meataxe-text", "5", 8192, .format = "meataxe-text"},
    {"meataxe-text", "251", 4096, .format = "meataxe-text"},
    {"matrix-market", "251", 3072, .format = "matrix-market"},
    {"matrix-market-array", "251", 4096, .format = "matrix-market-array"},
    {"mtxe", "16", 3072, .format = "mtxe"},
    {"sms", "251", 3072, .format = "sms"},
    {"alist", "2", 4096, .format = "alist"},
    {"csv", "2", 6144, .format = "csv"},
    {"csv", "16", 6144, .format = "csv"},
    {"csv", "251", 6144, .format = "csv"},
    {"csv", "2147483647", 3072, .format = "csv"},
    {"csv, CRLF", "251", 3072, .make = make_table, .spelling = "windows"},
    {"csv, signed", "251", 3072, .make = make_table, .spelling = "signed"},
    {"csv, 1.0", "251", 3072, .make = make_table, .spelling = "decimal"},
    {"numpy.savetxt", "251", 2048, .make = make_table, .spelling = "savetxt"},
};

/* What one step reports from its own process. */
struct outcome {
    double seconds;
    double packed_bytes;
    double peak_bytes;
};

typedef struct outcome step(const struct trial *trial, const char *path);

static struct outcome write_file(const struct trial *trial, const char *path)
{
    const struct field *field;
    struct matrix matrix;
    struct output *output;

    must(field_parse(trial->field, NULL, &field) == AGDMM_OK);
    must(matrix_new(field, trial->side, trial->side, &matrix) == AGDMM_OK);
    matrix_randomize(&matrix, 1);
    if (trial->make) {
        FILE *file = fopen(path, "w");
        must(file);
        trial->make(trial, &matrix, file);
        must(fclose(file) == 0);
        return (struct outcome){.seconds = NAN};
    }

    const double began = cpu_seconds();
    must(output_open(path, trial->format, NULL, field, matrix.rows, matrix.cols, &output) ==
         AGDMM_OK);
    must(output_commit(output, &matrix) == AGDMM_OK);
    output_close(output);
    return (struct outcome){.seconds = cpu_seconds() - began};
}

static struct outcome read_file(const struct trial *trial, const char *path)
{
    const struct operand operand = {.path = path, .transpose = trial->transpose};
    const double began = cpu_seconds();
    struct operands *operands;
    struct matrix matrix;
    struct rusage usage;

    must(operands_open(&operand, 1, trial->field, NULL, &operands) == AGDMM_OK);
    must(operands_load(operands, 0, &matrix) == AGDMM_OK);
    must(matrix.rows == trial->side && matrix.cols == trial->side);
    getrusage(RUSAGE_SELF, &usage);
    return (struct outcome){cpu_seconds() - began, (double)matrix.owned_bytes,
                            1024.0 * (double)usage.ru_maxrss};
}

static struct outcome copy_file(const struct trial *trial, const char *path)
{
    static char buffer[COPY_BYTES];
    const double began = cpu_seconds();
    const int from = open(path, O_RDONLY);
    const int to = open("copy", O_WRONLY | O_CREAT | O_EXCL, 0600);

    (void)trial;
    must(from >= 0 && to >= 0);
    for (ssize_t count; (count = read(from, buffer, sizeof buffer)) > 0;)
        must(write(to, buffer, (size_t)count) == count);

    const struct outcome outcome = {.seconds = cpu_seconds() - began};
    unlink("copy");
    return outcome;
}

/* A process of its own gives each step fresh memory, and a peak that is its own. */
static struct outcome run_apart(step *run, const struct trial *trial, const char *path)
{
    struct outcome outcome;
    int ends[2];

    must(pipe(ends) == 0 && fflush(stdout) == 0);
    const pid_t child = fork();
    if (child == 0) {
        outcome = run(trial, path);
        _exit(write(ends[1], &outcome, sizeof outcome) != sizeof outcome);
    }
    close(ends[1]);
    must(read(ends[0], &outcome, sizeof outcome) == sizeof outcome);
    close(ends[0]);
    waitpid(child, NULL, 0);
    return outcome;
}

static void run_trial(const struct trial *trial)
{
    const char *path = "matrix";
    const double write_seconds = run_apart(write_file, trial, path).seconds;
    double read_seconds = INFINITY;
    double copy_seconds = INFINITY;
    struct outcome loaded;
    struct stat file;

    for (int round = 0; round < ROUNDS; round++) {
        loaded = run_apart(read_file, trial, path);
        read_seconds = fmin(read_seconds, loaded.seconds);
        copy_seconds = fmin(copy_seconds, run_apart(copy_file, trial, path).seconds);
    }
    must(stat(path, &file) == 0 && unlink(path) == 0);

    const double megabytes = (double)file.st_size / 1e6;
    printf("%-22s %10s %6zu %8.0f %10.0f %7.1f %10.0f %8.0f", trial->label, trial->field,
           trial->side, megabytes, megabytes / read_seconds, read_seconds / copy_seconds,
           loaded.packed_bytes / 1e6, loaded.peak_bytes / 1e6);
    if (!isnan(write_seconds))
        printf(" %11.0f", megabytes / write_seconds);
    putchar('\n');
}

/* An argument selects the trials whose label contains it. */
int main(int argc, char **argv)
{
    char directory[] = "bench-formats-XXXXXX";

    must(mkdtemp(directory) && chdir(directory) == 0);
    printf("%-22s %10s %6s %8s %10s %7s %10s %8s %11s\n", "format", "q", "n", "file MB",
           "read MB/s", "x copy", "packed MB", "peak MB", "write MB/s");
    for (size_t i = 0; i < COUNT_OF(trials); i++)
        if (argc < 2 || strstr(trials[i].label, argv[1]))
            run_trial(&trials[i]);
    return chdir("..") != 0 || rmdir(directory) != 0;
}
