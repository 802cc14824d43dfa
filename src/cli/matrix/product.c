/* agdmm-matrix multiply, verify and kernels. */
#include <stdio.h>

#include "base/clock.h"
#include "base/cpu.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/sizes.h"
#include "base/text.h"
#include "cli/matrix/commands.h"
#include "cli/print.h"
#include "codec/verify.h"
#include "store/atomic_file.h"

struct multiplication {
    struct operands *operands;
    struct output *output;
    struct matrix a;
    struct matrix b;
    struct matrix c;
    struct multiply_options options;
    const char *kernel;
    size_t rows;
    size_t inner;
    size_t cols;
};

static void free_product(struct multiplication *product)
{
    matrix_free(&product->a);
    matrix_free(&product->b);
    matrix_free(&product->c);
    output_close(product->output);
    operands_close(product->operands);
}

/* Opens A and B, and also C if it is given. */
static agdmm_status open_product(const struct cli_arguments *arguments, const char *c_path,
                                 struct multiplication *product)
{
    uint64_t threads = size_min(parallel_processors(), PARALLEL_MAX_THREADS);
    struct operand list[] = {
        {.transpose = cli_has(arguments, "transpose-a")},
        {.transpose = cli_has(arguments, "transpose-b")},
        {.path = c_path},
    };

    TRY(cli_require(arguments, "a", &list[0].path));
    TRY(cli_require(arguments, "b", &list[1].path));
    TRY(cli_count(arguments, "threads", 1, PARALLEL_MAX_THREADS, &threads));
    product->options.threads = (uint32_t)threads;

    TRY(matrix_command_open(arguments, list, c_path ? 3 : 2, &product->operands));
    TRY(operands_check_product(product->operands));
    product->rows = operands_rows(product->operands, 0);
    product->inner = operands_cols(product->operands, 0);
    product->cols = operands_cols(product->operands, 1);
    return multiply_kernel_name(operands_field(product->operands), &product->kernel);
}

/* Better a message now than the kernel's killer later. */
static agdmm_status check_memory(const struct multiplication *product)
{
    const struct field *field = operands_field(product->operands);
    const size_t available = memory_available();
    size_t bytes = size_add(matrix_bytes(field, product->rows, product->cols),
                            multiply_scratch_bytes(field, product->rows, product->inner,
                                                   product->cols, product->options.threads));

    bytes = size_add(bytes, operands_pending_bytes(product->operands, 0));
    bytes = size_add(bytes, operands_pending_bytes(product->operands, 1));
    if (bytes <= available)
        return AGDMM_OK;
    return FAIL(AGDMM_BAD_INPUT,
                "a %zu x %zu by %zu x %zu product over %s is too large: it takes %s, and %s of "
                "memory is available",
                product->rows, product->inner, product->inner, product->cols, field->name,
                text_bytes(bytes).text, text_bytes(available).text);
}

static agdmm_status load_factors(struct multiplication *product)
{
    TRY(check_memory(product));
    TRY(matrix_command_load(product->operands, 0, &product->a));
    return matrix_command_load(product->operands, 1, &product->b);
}

static json_t *describe(const struct multiplication *product, json_t *more)
{
    const struct field *field = operands_field(product->operands);
    json_t *document =
        json_pack("{s:I, s:s, s:I, s:I, s:I, s:s, s:I}", "field", (json_int_t)field->order,
                  "modulus", field->modulus_text, "rows", (json_int_t)product->rows, "inner",
                  (json_int_t)product->inner, "cols", (json_int_t)product->cols, "kernel",
                  product->kernel, "threads", (json_int_t)product->options.threads);

    if (json_object_update(document, more) != 0) {
        json_decref(document);
        document = NULL;
    }
    json_decref(more);
    return document;
}

static agdmm_status run_multiply(const struct cli_arguments *arguments,
                                 struct multiplication *product)
{
    const double began = clock_seconds();
    const bool json = cli_has(arguments, "json");
    const char *path;

    TRY(cli_require(arguments, "output", &path));
    if (json && atomic_file_is_stdout(path))
        return FAIL(AGDMM_BAD_INPUT,
                    "the product and --json cannot share standard output; give -o a file");
    TRY(open_product(arguments, NULL, product));
    TRY(matrix_command_open_output(arguments, path, product->operands, product->rows, product->cols,
                                   &product->output));
    TRY(load_factors(product));

    const double loaded = clock_seconds();
    TRY(matrix_new(product->a.field, product->rows, product->cols, &product->c));
    TRY(matrix_multiply(&product->c, &product->a, &product->b, &product->options));

    /* The page cache can use the factors' memory while the product is written. */
    const double multiplied = clock_seconds();
    matrix_free(&product->a);
    matrix_free(&product->b);
    TRY(output_commit(product->output, &product->c));

    const double ended = clock_seconds();
    if (!json)
        return AGDMM_OK;
    return print_json(
        describe(product, json_pack("{s:{s:f, s:f, s:f, s:f}}", "seconds", "read", loaded - began,
                                    "multiply", multiplied - loaded, "write", ended - multiplied,
                                    "total", ended - began)));
}

static agdmm_status run_verify(const struct cli_arguments *arguments,
                               struct multiplication *product)
{
    const char *path;
    bool correct;

    TRY(cli_require(arguments, "c", &path));
    TRY(open_product(arguments, path, product));

    const size_t rows = operands_rows(product->operands, 2);
    const size_t cols = operands_cols(product->operands, 2);
    if (rows != product->rows || cols != product->cols)
        return FAIL(
            AGDMM_BAD_INPUT,
            "the shapes do not match: %s is %zu x %zu, but AB is %zu x %zu; check the files", path,
            rows, cols, product->rows, product->cols);
    TRY(load_factors(product));
    TRY(matrix_command_load(product->operands, 2, &product->c));
    TRY(matrix_verify(&product->a, &product->b, &product->c, &product->options, &correct));

    if (cli_has(arguments, "json"))
        TRY(print_json(describe(product, json_pack("{s:b}", "verified", correct))));
    else if (correct)
        printf("verified: C = AB over %s\n", product->c.field->name);
    if (correct)
        return AGDMM_OK;
    return FAIL(AGDMM_FAILED, "%s is not the product AB over %s%s%s", path, product->c.field->name,
                product->c.field->degree > 1 ? " modulo " : "",
                product->c.field->degree > 1 ? product->c.field->modulus_text : "");
}

static agdmm_status multiply(const struct cli_arguments *arguments)
{
    struct multiplication product = {0};
    const agdmm_status status = run_multiply(arguments, &product);

    free_product(&product);
    return status;
}

static agdmm_status verify(const struct cli_arguments *arguments)
{
    struct multiplication product = {0};
    const agdmm_status status = run_verify(arguments, &product);

    free_product(&product);
    return status;
}

static agdmm_status list_kernels(const struct cli_arguments *arguments)
{
    (void)arguments;
    for (enum cpu_family family = 0; family < CPU_FAMILY_COUNT; family++)
        if (cpu_family_runs(family))
            puts(cpu_family_name(family));
    return AGDMM_OK;
}

static const struct cli_option factor_options[] = {
    {"a", 0, "FILE", "the left factor; - is standard input"},
    {"b", 0, "FILE", "the right factor"},
    {"transpose-a", 0, NULL, "use the transpose of the matrix in A's file"},
    {"transpose-b", 0, NULL, "use the transpose of the matrix in B's file"},
    {"threads", 0, "T", "threads to use; by default one for each processor"},
    {"json", 0, NULL, "print the result as one JSON document"},
    {0},
};

static const struct cli_option output_option[] = {
    {"output", 'o', "FILE", "where to write the product; - is standard output"},
    {0},
};

static const struct cli_option claim_option[] = {
    {"c", 0, "FILE", "the product to check"},
    {0},
};

const struct cli_command matrix_multiply_command = {
    .name = "multiply",
    .operands = "-a FILE -b FILE -o FILE",
    .usual_options = {"a", "b", "output"},
    .summary = "Multiply two matrices in this process, with no code",
    .options = {factor_options, output_option, matrix_format_option, matrix_field_options},
    .run = multiply,
};

const struct cli_command matrix_verify_command = {
    .name = "verify",
    .operands = "-a FILE -b FILE -c FILE",
    .usual_options = {"a", "b", "c"},
    .summary = "Check that C = AB, far faster than multiplying",
    .options = {factor_options, claim_option, matrix_field_options},
    .run = verify,
};

const struct cli_command matrix_kernels_command = {
    .name = "kernels",
    .summary = "List the names for AGDMM_KERNEL that this CPU can run, the fastest last",
    .run = list_kernels,
};
