/* The tracker's arithmetic without its processes: encoding, decoding, and finding wrong results. */
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#include "api/handles.h"
#include "api/message.h"
#include "base/memory.h"
#include "base/sizes.h"
#include "code/decoder.h"
#include "codec/verify.h"
#include "job/spec/spec.h"

enum {
    USUAL_WORKERS = 8 /* to plan for, when the settings give no hint */
};

struct agdmm_coder {
    const struct matrix *operands[2];
    struct code *code;
    struct message_label label;
    struct decoder *decoder;
    struct matrix *results; /* by share; without a field until it arrives */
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
    return (struct shape){coder->operands[SIDE_A]->rows, coder->operands[SIDE_A]->cols,
                          coder->operands[SIDE_B]->cols};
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
        const struct matrix *operand = coder->operands[side];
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

    *made = (agdmm_coder){.operands = {&a->packed, &b->packed}, .label.field = a->packed.field};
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
        matrix_free(&coder->results[share]);
    free(coder->results);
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
    for (enum side side = SIDE_A; side <= SIDE_B; side++)
        TRY(code_encode(coder->code, share, side, coder->operands[side], 0, 0, &factors[side]));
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

    struct matrix *result = &coder->results[theirs->index];
    if (result->field)
        return AGDMM_OK;
    TRY(matrix_new(ours->field, ours->shape.rows, ours->shape.cols, result));
    matrix_copy(result, message->matrices);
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

bool agdmm_coder_determined(const agdmm_coder *coder)
{
    return decoder_determined(coder->decoder);
}

static agdmm_status check_result(const agdmm_coder *coder, uint32_t share,
                                 const struct multiply_options *options, bool *correct)
{
    const struct shape shape = coder->label.shape;
    struct matrix factors[2] = {{0}};

    agdmm_status status = matrix_new(coder->label.field, shape.rows, shape.inner, &factors[SIDE_A]);
    if (status == AGDMM_OK)
        status = matrix_new(coder->label.field, shape.inner, shape.cols, &factors[SIDE_B]);
    if (status == AGDMM_OK)
        status = encode_factors(coder, share, factors);
    if (status == AGDMM_OK)
        status = matrix_verify(&factors[SIDE_A], &factors[SIDE_B], &coder->results[share], options,
                               correct);
    matrix_free(&factors[SIDE_A]);
    matrix_free(&factors[SIDE_B]);
    return status;
}

/* The decoder agrees with the results in hand afterwards, even if a check could not be made. */
static agdmm_status drop_wrong_results(agdmm_coder *coder, const struct multiply_options *options)
{
    agdmm_status status = AGDMM_OK;
    uint32_t wrong = 0;

    decoder_reset(coder->decoder);
    for (uint32_t share = 0; share < coder->code->shares; share++) {
        if (!coder->results[share].field)
            continue;
        bool correct = true;
        if (status == AGDMM_OK)
            status = check_result(coder, share, options, &correct);
        if (status == AGDMM_OK && !correct) {
            matrix_free(&coder->results[share]);
            wrong++;
        } else {
            decoder_add(coder->decoder, share);
        }
    }
    if (status == AGDMM_OK && !decoder_determined(coder->decoder))
        return FAIL(
            AGDMM_FAILED,
            "dropped %u wrong result%s, and the rest do not determine the product; add more", wrong,
            text_plural(wrong));
    return status;
}

static agdmm_status decode_and_verify(const agdmm_coder *coder,
                                      const struct multiply_options *options, struct matrix *c,
                                      bool *correct)
{
    TRY(decoder_decode(coder->decoder, coder->results, c, options->threads));
    return matrix_verify(coder->operands[SIDE_A], coder->operands[SIDE_B], c, options, correct);
}

static agdmm_status decode(agdmm_coder *coder, const struct multiply_options *options,
                           struct matrix *c)
{
    const struct shape whole = whole_shape(coder);
    bool correct;

    if (!decoder_determined(coder->decoder))
        return FAIL(AGDMM_FAILED,
                    "the results in hand do not determine the product; add more (any %u will do)",
                    coder->code->threshold);
    TRY(matrix_new(coder->label.field, whole.rows, whole.cols, c));
    TRY(decode_and_verify(coder, options, c, &correct));
    if (correct)
        return AGDMM_OK;

    TRY(drop_wrong_results(coder, options));
    TRY(decode_and_verify(coder, options, c, &correct));
    if (!correct)
        return FAIL(AGDMM_FAILED, "the product failed its check although every result passed its "
                                  "own; this host's memory or agdmm itself is at fault");
    return AGDMM_OK;
}

agdmm_status agdmm_coder_decode(agdmm_coder *coder, uint32_t threads, agdmm_matrix **product)
{
    const struct multiply_options options = options_for_threads(threads);
    struct matrix c = {0};
    const agdmm_status status = decode(coder, &options, &c);
    return hand_over_matrix(status, c, product);
}
