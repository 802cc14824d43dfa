/* agdmm-matrix multiply and verify. */
#include <stdio.h>

#include "base/clock.h"
#include "base/json.h"
#include "cli/matrix/commands.h"
#include "cli/print.h"
#include "cli/progress.h"
#include "codec/verify.h"
#include "plan/rounds.h"
#include "plan/workload.h"
#include "store/disk/product_file.h"

enum {
    PRODUCT = 2 /* C's position among the stores, after A and B */
};

struct multiplication {
    struct matrix_files files;
    struct shape shape;
    struct multiply_options options;
    const char *kernel;

    struct round_buffers buffers;
    double lap_began;
    double seconds[PHASE_WRITE + 1]; /* PHASE_MAP stands for multiplying */
};

static void free_product(struct multiplication *product)
{
    progress_erase();
    round_buffers_free(&product->buffers);
    matrix_files_close(&product->files);
}

static const struct field *field_of(const struct multiplication *product)
{
    return operands_field(product->files.operands);
}

/* Opens A and B, and also C if it is given. */
static agdmm_status open_product(const struct cli_arguments *arguments, const char *c_path,
                                 const char *output_path, struct multiplication *product)
{
    struct operand list[] = {
        {.transpose = cli_has(arguments, "transpose-a")},
        {.transpose = cli_has(arguments, "transpose-b")},
        {.path = c_path},
    };

    TRY(cli_require(arguments, "a", &list[SIDE_A].path));
    TRY(cli_require(arguments, "b", &list[SIDE_B].path));
    TRY(matrix_read_threads(arguments, &product->options.threads));

    TRY(matrix_files_open(arguments, list, c_path ? 3 : 2, output_path, &product->files));
    TRY(operands_check_product(product->files.operands));
    product->shape = operands_shape(product->files.operands);
    return multiply_kernel_name(field_of(product), &product->kernel);
}

static uint32_t store_threads(const struct multiplication *product)
{
    return budget_threads(product->files.budget.memory_bytes, product->options.threads);
}

static agdmm_status check(const struct multiplication *product, bool *correct)
{
    const struct store *stores = product->files.stores;
    const struct verify_options options = {
        .work.threads = store_threads(product),
        .vector_bytes = budget_vector_bytes(product->files.budget.memory_bytes)};

    return store_verify(&stores[SIDE_A], &stores[SIDE_B], &stores[PRODUCT], &options, correct);
}

static json_t *describe(const struct multiplication *product, bool verified)
{
    return json_from_members((struct json_member[]){
        {"field", json_integer(field_of(product)->order)},
        {"modulus", json_string(field_of(product)->modulus_text)},
        {"rows", json_integer((json_int_t)product->shape.rows)},
        {"inner", json_integer((json_int_t)product->shape.inner)},
        {"cols", json_integer((json_int_t)product->shape.cols)},
        {"kernel", json_string(product->kernel)},
        {"threads", json_integer(product->options.threads)},
        {"verified", json_boolean(verified)},
        {0},
    });
}

/* Counts the time since the last call towards a phase. */
static void end_lap(struct multiplication *product, enum job_phase phase)
{
    const double now = clock_seconds();

    product->seconds[phase] += now - product->lap_began;
    product->lap_began = now;
}

static agdmm_status plan_rounds(const struct cli_arguments *arguments,
                                struct multiplication *product, struct rounds *rounds)
{
    const struct matrix_files *files = &product->files;
    struct cluster cluster = {
        .threads = product->options.threads,
        .processors = product->options.threads,
        .memory_bytes = files->budget.memory_bytes,
        .round_bytes = files->budget.round_bytes - operands_held_bytes(files->operands),
    };

    if (cli_has(arguments, "round"))
        TRY(round_shape_parse("--round", cli_value(arguments, "round"), &cluster.round));
    TRY(plan_rounds_in_process(field_of(product), product->shape, &cluster, rounds));
    product->options.spare_bytes = plan_spare_in_process(field_of(product), *rounds, &cluster);
    return matrix_files_check_disks(files, operands_disk_needs(files->operands, *rounds));
}

static agdmm_status multiply_round(struct multiplication *product, size_t round)
{
    struct round_buffers *buffers = &product->buffers;
    struct matrix *c;

    TRY(round_read(buffers, round));
    end_lap(product, PHASE_READ);
    TRY(round_product(buffers, round, &c));
    TRY(matrix_multiply(c, &buffers->factors[SIDE_A], &buffers->factors[SIDE_B],
                        &product->options));
    end_lap(product, PHASE_MAP);
    return AGDMM_OK;
}

static agdmm_status multiply_in_rounds(struct multiplication *product, struct rounds rounds)
{
    struct store *c = &product->files.stores[PRODUCT];
    struct job_progress progress = {.rounds = rounds_count(rounds)};
    const double began = clock_seconds();

    TRY(product_file_temporary(product->files.budget.scratch.text, field_of(product), rounds, c));
    while (progress.rounds_finished < progress.rounds) {
        TRY(multiply_round(product, progress.rounds_finished));
        TRY(round_write(&product->buffers, progress.rounds_finished++, c));
        end_lap(product, PHASE_WRITE);

        progress.phase = PHASE_VERIFY;
        progress.seconds = clock_seconds() - began;
        progress.expected_end =
            progress.seconds * (double)progress.rounds / (double)progress.rounds_finished;
        if (progress_can_be_shown())
            progress_draw(progress);
    }
    return AGDMM_OK;
}

/* Leaves C among the stores. */
static agdmm_status compute(struct multiplication *product, struct rounds rounds)
{
    struct matrix_files *files = &product->files;

    TRY(operands_take_factors(files->operands, rounds, files->stores));
    matrix_files_print_notes(files, 2);
    product->buffers = (struct round_buffers){
        .rounds = rounds, .operands = files->stores, .threads = store_threads(product)};
    if (rounds_count(rounds) > 1) {
        TRY(multiply_in_rounds(product, rounds));
    } else {
        TRY(multiply_round(product, 0));
        files->stores[PRODUCT] = store_adopt(&product->buffers.sum);
    }
    round_buffers_free(&product->buffers);
    return AGDMM_OK;
}

static agdmm_status print_multiplication(const struct multiplication *product, struct rounds rounds,
                                         bool verified, double total_seconds)
{
    json_t *seconds = json_from_members((struct json_member[]){
        {"read", json_real(product->seconds[PHASE_READ])},
        {"multiply", json_real(product->seconds[PHASE_MAP])},
        {"verify", json_real(product->seconds[PHASE_VERIFY])},
        {"write", json_real(product->seconds[PHASE_WRITE])},
        {"total", json_real(total_seconds)},
        {0},
    });
    json_t *document =
        json_with_member(describe(product, verified), "rounds", rounds_to_json(rounds));

    return print_json(json_with_member(document, "seconds", seconds));
}

static agdmm_status run_multiply(const struct cli_arguments *arguments,
                                 struct multiplication *product)
{
    const double began = product->lap_began = clock_seconds();
    const bool json = cli_has(arguments, "json");
    const bool verifies = !cli_has(arguments, "no-verify");
    struct matrix_files *files = &product->files;
    struct rounds rounds;
    const char *path;
    bool correct = true;

    TRY(matrix_require_output(arguments, &path));
    TRY(open_product(arguments, NULL, path, product));
    TRY(matrix_files_open_output(arguments, path, product->shape.rows, product->shape.cols, files));
    TRY(plan_rounds(arguments, product, &rounds));
    TRY(compute(product, rounds));

    if (verifies)
        TRY(check(product, &correct));
    if (!correct)
        return FAIL(AGDMM_FAILED,
                    "the product failed its check, so nothing was written; an operand's file "
                    "changed meanwhile, or this host's memory or agdmm itself is at fault");
    end_lap(product, PHASE_VERIFY);

    /* The output, and its pages in the cache, can have the factors' room. */
    store_close(&files->stores[SIDE_A]);
    store_close(&files->stores[SIDE_B]);
    progress_erase();
    TRY(matrix_files_write(files, &files->stores[PRODUCT]));
    end_lap(product, PHASE_WRITE);
    return json ? print_multiplication(product, rounds, verifies, clock_seconds() - began)
                : AGDMM_OK;
}

static agdmm_status run_verify(const struct cli_arguments *arguments,
                               struct multiplication *product)
{
    const char *path;
    bool correct;

    TRY(cli_require(arguments, "c", &path));
    TRY(open_product(arguments, path, NULL, product));

    const struct field *field = field_of(product);
    const size_t rows = operands_rows(product->files.operands, PRODUCT);
    const size_t cols = operands_cols(product->files.operands, PRODUCT);
    if (rows != product->shape.rows || cols != product->shape.cols)
        return FAIL(
            AGDMM_BAD_INPUT,
            "the shapes do not match: %s is %zu x %zu, but AB is %zu x %zu; check the files", path,
            rows, cols, product->shape.rows, product->shape.cols);
    TRY(matrix_files_take_all(&product->files, 3, product->options.threads));
    TRY(check(product, &correct));

    if (cli_has(arguments, "json"))
        TRY(print_json(describe(product, correct)));
    else if (correct)
        printf("verified: C = AB over %s\n", field->name);
    if (correct)
        return AGDMM_OK;
    return FAIL(AGDMM_FAILED, "%s is not the product AB over %s%s%s", path, field->name,
                field->degree > 1 ? " modulo " : "", field->degree > 1 ? field->modulus_text : "");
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

static const struct cli_option factor_options[] = {
    {"a", 0, "FILE", "the left factor; - is standard input"},
    {"b", 0, "FILE", "the right factor"},
    {"transpose-a", 0, NULL, "use the transpose of the matrix in A's file"},
    {"transpose-b", 0, NULL, "use the transpose of the matrix in B's file"},
    {0},
};

static const struct cli_option product_options[] = {
    {"output", 'o', "FILE", "where to write the product; - is standard output"},
    {"no-verify", 0, NULL, "write it without checking it first"},
    {"round", 0, "RxSxT", "multiply in rounds of at most R x S by S x T"},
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
    .options = {factor_options, matrix_work_options, product_options, matrix_format_option,
                matrix_field_options, matrix_memory_options},
    .run = multiply,
};

const struct cli_command matrix_verify_command = {
    .name = "verify",
    .operands = "-a FILE -b FILE -c FILE",
    .usual_options = {"a", "b", "c"},
    .summary = "Check that C = AB, far faster than multiplying",
    .options = {factor_options, matrix_work_options, claim_option, matrix_field_options,
                matrix_memory_options},
    .run = verify,
};
