/* Every format that is written, read back under a budget that keeps nothing in memory. */
#include "store/anywhere.h"

#include "base/sizes.h"
#include "format/format.h"
#include "job/support.h"
#include "store/operands.h"
#include "store/output.h"

TestSuite(spool, .timeout = SUITE_SECONDS, .init = scratch_enter, .fini = scratch_leave);

/* Far below what a user may give, so that small matrices meet every limit of the buffers. */
static struct budget tiny_budget(struct random *random)
{
    return (struct budget){.memory_bytes = (size_t)256 << random_below(random, 14),
                           .scratch = {"."}};
}

static struct matrix any_matrix(struct random *random, const struct field *field)
{
    static const size_t shapes[][2] = {{200, 200}, {70, 1500}, {1500, 70}, {3, 40000}};
    const size_t *most = shapes[random_below(random, COUNT_OF(shapes))];

    return test_random_matrix(random, field, 1 + test_random_size(random, most[0]),
                              1 + test_random_size(random, most[1]));
}

/* False if the format cannot hold the matrix. */
static bool write_from_anywhere(struct random *random, const struct format *format,
                                const struct matrix *matrix)
{
    struct output *output;

    if (output_open("file", format->name, NULL, matrix->field, matrix->rows, matrix->cols,
                    &output) != AGDMM_OK)
        return false;

    struct store store = store_anywhere(random, matrix);
    const agdmm_status status =
        output_commit_store(output, &store, (size_t)4096 << random_below(random, 8));
    cr_assert(status == AGDMM_OK, "%s: %s", format->name, error_message());
    output_close(output);
    store_close(&store);
    return true;
}

static void assert_taken(struct random *random, struct operand operand, const struct matrix *matrix)
{
    const struct budget budget = tiny_budget(random);
    const struct field *field = matrix->field;
    struct operands *operands;
    struct matrix transpose;
    struct store store;

    operand.transpose = random_below(random, 2);
    assert_ok(operands_open_within(&operand, 1, field->name,
                                   field->degree > 1 ? field->modulus_text : NULL, &budget,
                                   &operands));
    assert_ok(operands_take(operands, 0, 0, &store));
    cr_assert(store.operations || operands_format(operands, 0)->has_no_shape, "it is in memory");
    assert_ok(matrix_transpose(matrix, &transpose));
    assert_store_holds(random, &store, operand.transpose ? &transpose : matrix);
    matrix_free(&transpose);
    store_close(&store);
    operands_close(operands);
}

Test(spool, every_format_is_written_and_read_out_of_core)
{
    struct random random = random_seeded(1);

    for (const struct format *const *format = formats; *format; format++) {
        for (unsigned done = 0; (*format)->write && done < test_rounds(10);) {
            const struct field *field = done % 4 == 0 ? test_field(2) : test_random_field(&random);
            struct matrix matrix = any_matrix(&random, field);

            if (write_from_anywhere(&random, *format, &matrix)) {
                assert_taken(&random, (struct operand){.path = "file", .format = (*format)->name},
                             &matrix);
                done++;
            }
            matrix_free(&matrix);
            field_release(field);
        }
    }
}

Test(spool, a_seed_gives_the_same_matrix_on_disk)
{
    struct random random = random_seeded(2);

    for (uint64_t seed = 0; seed < test_rounds(40); seed++) {
        const struct field *field = test_random_field(&random);
        struct matrix matrix = any_matrix(&random, field);

        matrix_randomize(&matrix, seed);
        assert_taken(&random,
                     (struct operand){.rows = matrix.rows, .cols = matrix.cols, .seed = seed},
                     &matrix);
        matrix_free(&matrix);
        field_release(field);
    }
}
