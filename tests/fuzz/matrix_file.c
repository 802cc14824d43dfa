#include "fuzz/matrix_file.h"

#include <sys/mman.h>
#include <unistd.h>

#include "base/sizes.h"
#include "format/format.h"
#include "store/operands.h"
#include "store/output.h"

enum {
    LARGEST_SIDE = 600 /* a sparse file may soundly describe gigabytes */
};

struct memory_file {
    int descriptor;
    char path[32];
};

static struct memory_file memory_file_new(const uint8_t *data, size_t size)
{
    struct memory_file file = {.descriptor = memfd_create("fuzz", MFD_CLOEXEC)};

    FUZZ_REQUIRE(file.descriptor >= 0 && write(file.descriptor, data, size) == (ssize_t)size);
    snprintf(file.path, sizeof file.path, "/proc/self/fd/%d", file.descriptor);
    return file;
}

static bool succeeded(agdmm_status status)
{
    FUZZ_REQUIRE(status == AGDMM_OK || (status == AGDMM_BAD_INPUT && *error_message()));
    return status == AGDMM_OK;
}

static struct matrix load(const struct operand *operand, const struct field *field)
{
    struct operands *operands;
    struct matrix matrix = {0};

    if (succeeded(operands_open(operand, 1, field->name, field->modulus_text, &operands)) &&
        succeeded(operands_load(operands, 0, &matrix)))
        matrix.field = field;
    operands_close(operands);
    return matrix;
}

static void check_transpose(struct operand operand, const struct matrix *matrix)
{
    struct matrix expected;

    operand.transpose = true;
    struct matrix loaded = load(&operand, matrix->field);
    FUZZ_REQUIRE(loaded.data && matrix_transpose(matrix, &expected) == AGDMM_OK);
    FUZZ_REQUIRE(matrix_equal(&loaded, &expected));
    matrix_free(&loaded);
    matrix_free(&expected);
}

static void check_round_trip(const struct format *format, const struct matrix *matrix)
{
    const struct memory_file file = memory_file_new((const uint8_t *)"", 0);
    struct output *output;

    if (succeeded(output_open(file.path, format->name, NULL, matrix->field, matrix->rows,
                              matrix->cols, &output))) {
        FUZZ_REQUIRE(output_commit(output, matrix) == AGDMM_OK);
        struct matrix again =
            load(&(struct operand){.path = file.path, .format = format->name}, matrix->field);
        FUZZ_REQUIRE(again.data && matrix_equal(&again, matrix));
        matrix_free(&again);
    }
    output_close(output);
    close(file.descriptor);
}

static void check(const struct operand *operand, uint32_t order)
{
    struct file_facts facts;

    if (!succeeded(operands_inspect(operand, NULL, NULL, &facts)))
        return;
    if (!facts.field)
        FUZZ_REQUIRE(field_new(order, NULL, &facts.field) == AGDMM_OK);

    struct matrix matrix = {0};
    if (facts.rows <= LARGEST_SIDE && facts.cols <= LARGEST_SIDE)
        matrix = load(operand, facts.field);
    if (matrix.data) {
        FUZZ_REQUIRE(matrix.rows == facts.rows && matrix.cols == facts.cols);
        FUZZ_REQUIRE(matrix_is_valid(&matrix));
        check_transpose(*operand, &matrix);
        check_round_trip(facts.format, &matrix);
    }
    matrix_free(&matrix);
    field_release(facts.field);
}

int fuzz_matrix_file(const char *format, const uint8_t *data, size_t size)
{
    static const uint32_t orders[] = {2, 7, 9, 16, 257, INT32_MAX};
    const struct memory_file file = memory_file_new(data, size);
    const uint32_t order = orders[size % COUNT_OF(orders)];

    check(&(struct operand){.path = file.path, .format = format}, order);
    check(&(struct operand){.path = file.path}, order);
    close(file.descriptor);
    return 0;
}
