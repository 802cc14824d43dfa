/* The tracker's arithmetic without its processes: encoding, decoding, and finding wrong results. */
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#include "api/handles.h"
#include "api/message.h"
#include "base/memory.h"
#include "base/sizes.h"
#include "codec/decode.h"
#include "job/spec/spec.h"

enum {
    USUAL_WORKERS = 8 /* to plan for, when the settings give no hint */
};

struct agdmm_coder {
    struct store operands[2];
    struct code *code;
    struct message_label label;
    struct encoder *encoder;
    struct decoder *decoder;
    struct store *results; /* by share; without a field until it arrives */
    uint32_t dropped;      /* by the latest search for wrong results */
};

static agdmm_status apply_setting(struct job_spec *spec, const char *name, const char *value)
{
    static const char *const names[] = {"scheme", "curve",    "construction", "split",
                                        "shares", "tolerate", "workers"};
    struct suggestion suggestion = {.word = name};

    if (!value)
        return FAIL(AGDMM_BAD_INPUT, "the setting \"%s\" has no value; list them in pairs", name);
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        if (strcmp(name, names[i]) == 0)
            return job_spec_set(spec, name, value);
        suggestion_consider(&suggestion, names[i]);
    }
    return FAIL(AGDMM_BAD_INPUT, "a coder has no setting \"%s\"%s", name,
                suggestion_phrase(&suggestion, "").text);
}

static struct shape whole_shape(const agdmm_coder *coder)
{
    return (struct shape){coder->operands[SIDE_A].rows, coder->operands[SIDE_A].cols,
                          coder->operands[SIDE_B].cols};
}

/* The workers are taken to be on other hosts, so this host's cores and memory have no say. */
static agdmm_status plan_code(agdmm_coder *coder, struct job_spec *spec,
                              const char *const *settings)
{
    for (; settings && settings[0]; settings += 2)
        TRY(apply_setting(spec, settings[0], settings[1]));
    TRY(job_spec_check_settings(spec));

    const uint32_t hint = spec->workers != 0 ? spec->workers : spec->code.shares;
    const struct cluster cluster = {
        .has_local_workers = true,
        .threads = 1,
        .processors = 1,
        .remote_workers = hint != 0 ? hint : USUAL_WORKERS,
        .link_bytes_per_second = job_spec_cluster(spec).link_bytes_per_second,
    };
    struct plan plan;
    TRY(plan_new(coder->label.field, whole_shape(coder), &spec->code, &cluster, &plan));
    coder->code = plan.code;
    plan.code = NULL;
    plan_free(&plan);
    return AGDMM_OK;
}

/* A digest of all that the shares depend on, so a coder made again accepts the first one's results.
 */
static uint64_t tag_of(const agdmm_coder *coder)
{
    const struct code *code = coder->code;
    const size_t column_bytes = (size_t)code->shares * code->split.p * sizeof *code->encode_a;

    uint64_t tag = XXH3_64bits(&code->split, sizeof code->split);
    tag = XXH3_64bits_withSeed(code->encode_a, column_bytes * code->split.m, tag);
    tag = XXH3_64bits_withSeed(code->encode_b, column_bytes * code->split.n, tag);
    for (int side = SIDE_A; side <= SIDE_B; side++) {
        const struct matrix *operand = &coder->operands[side].resident;
        tag = XXH3_64bits_withSeed(operand->data,
                                   matrix_bytes(operand->field, operand->rows, operand->cols), tag);
    }
    return tag;
}

static agdmm_status coder_init(agdmm_coder *coder, const char *const *settings)
{
    struct job_spec *spec;
    TRY(job_spec_new(&spec));
    const agdmm_status status = plan_code(coder, spec, settings);
    job_spec_free(spec);
    TRY(status);

    coder->label.shape = share_shape(coder->label.field, coder->code->split, whole_shape(coder));
    coder->label.tag = tag_of(coder);
    TRY(encoder_new(coder->code, coder->operands, &coder->encoder));
    coder->results = memory_array(coder->code->shares, sizeof *coder->results);
    return coder->results ? decoder_new(coder->code, &coder->decoder) : AGDMM_NO_MEMORY;
}

agdmm_status agdmm_coder_new(const agdmm_matrix *a, const agdmm_matrix *b,
                             const char *const *settings, agdmm_coder **coder)
{
    *coder = NULL;
    TRY(check_factors(a, b));
    agdmm_coder *made = memory_array(1, sizeof *made);
    if (!made)
        return AGDMM_NO_MEMORY;

    *made = (agdmm_coder){.operands = {store_of_matrix(&a->packed), store_of_matrix(&b->packed)},
                          .label.field = a->packed.field};
    const agdmm_status status = coder_init(made, settings);
    if (status == AGDMM_OK)
        *coder = made;
    else
        agdmm_coder_free(made);
    return status;
}

void agdmm_coder_free(agdmm_coder *coder)
{
    if (!coder)
        return;
    for (uint32_t share = 0; coder->results && share < coder->code->shares; share++)
        store_close(&coder->results[share]);
    free(coder->results);
    encoder_free(coder->encoder);
    decoder_free(coder->decoder);
    code_free(coder->code);
    free(coder);
}

uint32_t agdmm_coder_shares(const agdmm_coder *coder)
{
    return coder->code->shares;
}

uint32_t agdmm_coder_threshold(const agdmm_coder *coder)
{
    return coder->code->threshold;
}

size_t agdmm_coder_share_size(const agdmm_coder *coder)
{
    return message_size(MESSAGE_SHARE, &coder->label);
}

size_t agdmm_coder_result_size(const agdmm_coder *coder)
{
    return message_size(MESSAGE_RESULT, &coder->label);
}

static agdmm_status encode_factors(const agdmm_coder *coder, uint32_t share, struct matrix *factors)
{
    for (enum side side = SIDE_A; side <= SIDE_B; side++) {
        const struct store factor = encoder_share(coder->encoder, share, side);
        TRY(store_read(&factor, 0, 0, &factors[side], 1));
    }
    return AGDMM_OK;
}

agdmm_status agdmm_coder_encode(const agdmm_coder *coder, uint32_t index, void *share, size_t size)
{
    if (index >= coder->code->shares)
        return FAIL(AGDMM_BAD_INPUT, "there is no share %u; this code has shares 0 to %u", index,
                    coder->code->shares - 1);

    struct message_label label = coder->label;
    label.index = index;
    struct coded_message message;
    agdmm_status status = message_begin(MESSAGE_SHARE, &label, share, size, &message);
    if (status == AGDMM_OK)
        status = encode_factors(coder, index, message.matrices);
    if (status == AGDMM_OK)
        message_finish(&message, share);
    message_close(&message);
    return status;
}

static agdmm_status keep_result(agdmm_coder *coder, const struct coded_message *message)
{
    const struct message_label *ours = &coder->label;
    const struct message_label *theirs = &message->label;
    if (theirs->tag != ours->tag || theirs->index >= coder->code->shares ||
        !field_equal(theirs->field, ours->field) || theirs->shape.rows != ours->shape.rows ||
        theirs->shape.cols != ours->shape.cols)
        return FAIL(AGDMM_BAD_INPUT,
                    "this result belongs to other operands or another code; give it to the coder "
                    "that made its share");

    struct matrix result;
    if (coder->results[theirs->index].field)
        return AGDMM_OK;
    TRY(matrix_new(ours->field, ours->shape.rows, ours->shape.cols, &result));
    matrix_copy(&result, message->matrices);
    coder->results[theirs->index] = store_adopt(&result);
    decoder_add(coder->decoder, theirs->index);
    return AGDMM_OK;
}

agdmm_status agdmm_coder_add(agdmm_coder *coder, const void *result, size_t size)
{
    struct coded_message message;
    agdmm_status status = message_read(MESSAGE_RESULT, result, size, &message);
    if (status == AGDMM_OK)
        status = keep_result(coder, &message);
    message_close(&message);
    return status;
}

bool agdmm_coder_has_result(const agdmm_coder *coder, uint32_t index)
{
    return index < coder->code->shares && coder->results[index].field;
}

bool agdmm_coder_determined(const agdmm_coder *coder)
{
    return decoder_determined(coder->decoder);
}

static agdmm_status drop_result(void *context, uint32_t share)
{
    agdmm_coder *coder = context;

    store_close(&coder->results[share]);
    coder->dropped++;
    return AGDMM_OK;
}

/* The decoder agrees with the results in hand afterwards, even if a check could not be made. */
static agdmm_status drop_wrong_results(agdmm_coder *coder, const struct verify_options *options)
{
    coder->dropped = 0;
    const agdmm_status status =
        reject_wrong_results(coder->encoder, coder->results, options, drop_result, coder);

    decoder_reset(coder->decoder);
    for (uint32_t share = 0; share < coder->code->shares; share++)
        if (coder->results[share].field)
            decoder_add(coder->decoder, share);
    if (status == AGDMM_OK && !decoder_determined(coder->decoder))
        return FAIL(
            AGDMM_FAILED,
            "dropped %u wrong result%s, and the rest do not determine the product; add more",
            coder->dropped, text_plural(coder->dropped));
    return status;
}

static agdmm_status decode(agdmm_coder *coder, const struct verify_options *options,
                           struct matrix *c)
{
    const struct shape whole = whole_shape(coder);

    if (!decoder_determined(coder->decoder))
        return FAIL(AGDMM_FAILED,
                    "the results in hand do not determine the product; add more (any %u will do)",
                    coder->code->threshold);
    TRY(matrix_new(coder->label.field, whole.rows, whole.cols, c));

    const struct store product = store_of_matrix(c);
    for (;;) {
        bool correct;

        TRY(decode_product(coder->decoder, coder->results, c, options->work.threads));
        TRY(store_verify(&coder->operands[SIDE_A], &coder->operands[SIDE_B], &product, options,
                         &correct));
        if (correct)
            return AGDMM_OK;
        TRY(drop_wrong_results(coder, options));
    }
}

agdmm_status agdmm_coder_decode(agdmm_coder *coder, uint32_t threads, agdmm_matrix **product)
{
    const struct verify_options options = {.work = options_for_threads(threads)};
    struct matrix c = {0};
    const agdmm_status status = decode(coder, &options, &c);
    return hand_over_matrix(status, c, product);
}
