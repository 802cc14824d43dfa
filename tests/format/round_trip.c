/* Every writer against its reader, and every reader against files cut short. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "files.h"
#include "format/format.h"
#include "store/output.h"
#include "support/naive.h"

FILE_SUITE(round_trip);

/* The formats that agdmm writes. Ends with NULL. */
static const struct format *const *written_formats(void)
{
    static const struct format *written[64];
    size_t count = 0;

    for (const struct format *const *format = formats; *format; format++)
        if ((*format)->write)
            written[count++] = *format;
    return written;
}

/* False if the format cannot hold the matrix. */
static bool save_matrix(const char *path, const struct format *format, const struct matrix *matrix)
{
    struct output *output;

    unlink(path);
    if (output_open(path, format->name, NULL, matrix->field, matrix->rows, matrix->cols, &output) !=
        AGDMM_OK)
        return false;
    assert_ok(output_commit(output, matrix));
    output_close(output);
    return true;
}

static void assert_transposed(const struct matrix *actual, const struct matrix *matrix)
{
    struct matrix expected;

    assert_ok(matrix_new(matrix->field, matrix->cols, matrix->rows, &expected));
    for (size_t row = 0; row < matrix->rows; row++)
        for (size_t col = 0; col < matrix->cols; col++)
            naive_set(&expected, col, row, naive_get(matrix, row, col));
    assert_same_matrix(actual, &expected);
    matrix_free(&expected);
}

static void check_loading(struct operand operand, const struct format *format,
                          const struct matrix *matrix)
{
    const struct field *field = matrix->field;
    struct loaded loaded;
    agdmm_status status = load_matrix(operand, field->name, field->modulus_text, &loaded);

    /* Some small tables are MeatAxe text or an alist as well, and the other way round. */
    if (status != AGDMM_OK && strstr(error_message(), "--from") && matrix->cols <= 4) {
        operand.format = format->name;
        loaded_free(&loaded);
        status = load_matrix(operand, field->name, field->modulus_text, &loaded);
    }
    cr_assert(status == AGDMM_OK, "%s, %zu x %zu over %s: %s", format->name, matrix->rows,
              matrix->cols, field->name, error_message());
    cr_assert(operands_format(loaded.operands, 0)->read_entries == format->read_entries);
    if (operand.transpose)
        assert_transposed(&loaded.matrix, matrix);
    else
        assert_same_matrix(&loaded.matrix, matrix);
    loaded_free(&loaded);
}

static bool check_round_trip(const struct format *format, const struct matrix *matrix, bool gzip)
{
    const char *path = gzip ? "matrix.gz" : "matrix";

    if (!save_matrix(path, format, matrix))
        return false;
    check_loading((struct operand){.path = path}, format, matrix);
    check_loading((struct operand){.path = path, .transpose = true}, format, matrix);
    return true;
}

Test(round_trip, random_matrices)
{
    struct random random = random_seeded(1);

    for (const struct format *const *format = written_formats(); *format; format++) {
        unsigned written = 0;
        for (unsigned round = 0; round < test_rounds(60); round++) {
            const struct field *field = round % 4 ? test_random_field(&random) : test_field(2);
            const size_t most = round % 2 ? 5 : 70;
            const size_t rows = test_random_size(&random, most);
            struct matrix matrix =
                test_random_matrix(&random, field, rows, test_random_size(&random, most));

            written += check_round_trip(*format, &matrix, round % 5 == 0);
            matrix_free(&matrix);
            field_release(field);
        }
        cr_assert_geq(written, 5, "%s was seldom written", (*format)->name);
    }
}

/* Longer than a run, taller than a panel, and in text larger than the input's window. */
Test(round_trip, long_and_tall_matrices)
{
    static const struct {
        uint32_t order;
        size_t rows, cols;
    } cases[] = {{2, 3, 16001}, {2, 1100, 67}, {9, 7700, 3}, {3, 2, 7700}, {65537, 300, 130}};

    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const struct field *field = test_field(cases[i].order);
        struct matrix matrix;

        assert_ok(matrix_new(field, cases[i].rows, cases[i].cols, &matrix));
        matrix_randomize(&matrix, i);
        for (const struct format *const *format = written_formats(); *format; format++)
            cr_assert(check_round_trip(*format, &matrix, false) || field->order > 2);
        matrix_free(&matrix);
        field_release(field);
    }
}

Test(round_trip, views_are_written_without_their_surroundings)
{
    const struct field *field = test_field(2);
    struct matrix whole = test_constant_matrix(field, 9, 200, 1);
    const struct matrix view = matrix_view(&whole, 1, 64, 5, 64);

    for (const struct format *const *format = written_formats(); *format; format++)
        cr_assert(check_round_trip(*format, &view, false));
    matrix_free(&whole);
    field_release(field);
}

static void check_every_cut(const char *path, const struct format *format,
                            const struct matrix *matrix)
{
    size_t size;
    char *bytes = load_bytes(path, &size);

    for (size_t cut = 0; cut < size; cut++) {
        struct loaded loaded;
        save_bytes("cut", bytes, cut);
        const agdmm_status status = load_matrix(
            (struct operand){.path = "cut", .format = format->name}, "2", NULL, &loaded);

        /* Only a last line end, or an alist's last padding, can go unmissed. */
        if (status == AGDMM_OK)
            cr_assert(format->is_text && matrix_equal(&loaded.matrix, matrix), "%s cut at %zu",
                      format->name, cut);
        else
            cr_assert(status == AGDMM_BAD_INPUT && strncmp(error_message(), "cut: ", 5) == 0);
        loaded_free(&loaded);
    }
    free(bytes);
}

Test(round_trip, no_cut_gives_another_matrix)
{
    const struct field *field = test_field(2);
    struct matrix matrix;

    assert_ok(matrix_new(field, 3, 11, &matrix));
    matrix_randomize(&matrix, 7);
    for (const struct format *const *format = written_formats(); *format; format++) {
        /* Nothing marks the end of a plain table. */
        const char *path = (*format)->has_no_shape ? "matrix.gz" : "matrix";
        cr_assert(save_matrix(path, *format, &matrix));
        check_every_cut(path, *format, &matrix);
    }
    matrix_free(&matrix);
    field_release(field);
}

Test(round_trip, the_native_format_notices_any_changed_byte)
{
    const struct field *field = test_field(9);
    struct matrix matrix = test_constant_matrix(field, 2, 5, 4);
    size_t size;

    cr_assert(save_matrix("matrix", &format_native, &matrix));
    char *bytes = load_bytes("matrix", &size);
    for (size_t i = 0; i < size; i++) {
        struct loaded loaded;
        bytes[i] ^= 1;
        save_bytes("changed", bytes, size);
        bytes[i] ^= 1;
        cr_assert_eq(load_matrix((struct operand){.path = "changed"}, NULL, NULL, &loaded),
                     AGDMM_BAD_INPUT, "byte %zu", i);
        loaded_free(&loaded);
    }
    free(bytes);
    matrix_free(&matrix);
    field_release(field);
}
