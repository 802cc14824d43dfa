#include "scheduler/share_table.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/sizes.h"
#include "code/schemes.h"

enum relation {
    RELATION_UNKNOWN,
    RELATION_BASIS,    /* the share is in the decoder, and raised its rank */
    RELATION_DEPENDENT /* it lies in the decoder's span */
};

/*
 * The span of the shares with at least some state. Elimination is the scheduler's one real
 * cost, so a span is brought up to date only for a question that counting cannot answer.
 */
struct share_span {
    struct decoder *decoder;
    uint8_t *relations;
    uint16_t *copies; /* of each block product, if the code only repeats them; else NULL */
    uint32_t covered; /* the block products that have a copy */
    bool grew;        /* a share came in that the decoder has not seen */
    bool shrank;      /* a share of the basis went out, and a decoder cannot forget just one */
};

struct entry {
    enum share_state state;
    bool received;
    bool useful;
    bool kept;
    uint32_t issues;
    uint32_t tasks[SHARE_STATE_COUNT];
};

struct share_table {
    const struct code *code;
    enum finish finish;
    uint32_t retries;
    uint32_t rank;
    bool lost_rank; /* since the last renewal */
    struct entry *entries;
    uint32_t counts[SHARE_STATE_COUNT];
    struct share_span spans[SHARE_STATE_COUNT];
};

static const enum share_state spanned[] = {SHARE_LOST, SHARE_UNUSED, SHARE_ON_TIME, SHARE_RECEIVED};

/* Counts a share in or out. Share i of a code that only repeats is block product i modulo mpn. */
static void count_copy(const struct code *code, struct share_span *span, uint32_t share, bool in)
{
    uint16_t *copies = &span->copies[share % code->dimension];

    span->covered -= *copies > 0;
    *copies = (uint16_t)(in ? *copies + 1 : *copies - 1);
    span->covered += *copies > 0;
}

static void count_all_copies(const struct code *code, struct share_span *span, bool in)
{
    if (!span->copies)
        return;
    memset(span->copies, 0, code->dimension * sizeof *span->copies);
    span->covered = 0;
    for (uint32_t share = 0; in && share < code->shares; share++)
        count_copy(code, span, share, true);
}

void share_table_reset(struct share_table *table)
{
    const uint32_t shares = table->code->shares;

    for (uint32_t share = 0; share < shares; share++)
        table->entries[share] = (struct entry){.state = SHARE_UNUSED};
    memset(table->counts, 0, sizeof table->counts);
    table->counts[SHARE_UNUSED] = shares;
    table->rank = 0;
    for (size_t i = 0; i < COUNT_OF(spanned); i++) {
        struct share_span *span = &table->spans[spanned[i]];

        decoder_reset(span->decoder);
        memset(span->relations, RELATION_UNKNOWN, shares);
        count_all_copies(table->code, span, spanned[i] <= SHARE_UNUSED);
        span->grew = true;
        span->shrank = false;
    }
}

static agdmm_status allocate(struct share_table *table)
{
    const uint32_t shares = table->code->shares;
    const bool repeats = scheme_only_repeats(scheme_named(table->code->scheme));

    table->entries = memory_array(shares, sizeof *table->entries);
    if (!table->entries)
        return AGDMM_NO_MEMORY;

    for (size_t i = 0; i < COUNT_OF(spanned); i++) {
        struct share_span *span = &table->spans[spanned[i]];
        span->relations = memory_array(shares, sizeof *span->relations);
        if (repeats)
            span->copies = memory_array(table->code->dimension, sizeof *span->copies);
        if (!span->relations || (repeats && !span->copies))
            return AGDMM_NO_MEMORY;
        TRY(decoder_new(table->code, &span->decoder));
    }
    share_table_reset(table);
    return AGDMM_OK;
}

agdmm_status share_table_new(const struct code *code, enum finish finish, uint32_t retries,
                             struct share_table **table)
{
    struct share_table *made = memory_array(1, sizeof *made);
    if (!made)
        return AGDMM_NO_MEMORY;

    *made = (struct share_table){.code = code, .finish = finish, .retries = retries};
    const agdmm_status status = allocate(made);
    if (status != AGDMM_OK) {
        share_table_free(made);
        return status;
    }
    *table = made;
    return AGDMM_OK;
}

void share_table_free(struct share_table *table)
{
    if (!table)
        return;
    for (size_t i = 0; i < COUNT_OF(spanned); i++) {
        decoder_free(table->spans[spanned[i]].decoder);
        free(table->spans[spanned[i]].relations);
        free(table->spans[spanned[i]].copies);
    }
    free(table->entries);
    free(table);
}

static enum share_state state_of(const struct share_table *table, const struct entry *entry)
{
    if (entry->received)
        return SHARE_RECEIVED;
    if (entry->tasks[SHARE_ON_TIME] > 0)
        return SHARE_ON_TIME;
    if (entry->tasks[SHARE_LAGGING] > 0)
        return SHARE_LAGGING;
    if (entry->tasks[SHARE_OVERDUE] > 0)
        return SHARE_OVERDUE;
    if (entry->issues == 0)
        return SHARE_UNUSED;
    return entry->issues <= table->retries ? SHARE_LOST : SHARE_EXHAUSTED;
}

/* Follows every change to an entry. */
static void review(struct share_table *table, uint32_t share)
{
    struct entry *entry = &table->entries[share];
    const enum share_state before = entry->state;

    entry->state = state_of(table, entry);
    table->counts[before]--;
    table->counts[entry->state]++;

    for (size_t i = 0; i < COUNT_OF(spanned); i++) {
        struct share_span *span = &table->spans[spanned[i]];
        if (span->copies && (entry->state >= spanned[i]) != (before >= spanned[i]))
            count_copy(table->code, span, share, entry->state >= spanned[i]);
        if (entry->state >= spanned[i])
            span->grew |= before < spanned[i];
        else
            span->shrank |= span->relations[share] == RELATION_BASIS;
    }
}

static struct share_span *current_span(struct share_table *table, enum share_state least)
{
    struct share_span *span = &table->spans[least];

    if (span->shrank) {
        decoder_reset(span->decoder);
        memset(span->relations, RELATION_UNKNOWN, table->code->shares);
    }
    for (uint32_t share = 0; (span->grew || span->shrank) && share < table->code->shares; share++) {
        if (table->entries[share].state < least || span->relations[share] != RELATION_UNKNOWN)
            continue;
        if (least != SHARE_RECEIVED && decoder_determined(span->decoder))
            break;
        span->relations[share] =
            decoder_add(span->decoder, share) ? RELATION_BASIS : RELATION_DEPENDENT;
    }
    span->grew = span->shrank = false;
    return span;
}

/* The blocks of AB are independent, so no fewer results can determine it. */
static uint32_t fewest_results(const struct code *code)
{
    return code->split.m * code->split.n;
}

/* Whether the code is MDS: any shares up to its threshold are independent. */
static bool counting_decides(const struct code *code)
{
    return code->threshold == fewest_results(code);
}

void share_table_issue(struct share_table *table, uint32_t share)
{
    table->entries[share].issues++;
    table->entries[share].tasks[SHARE_ON_TIME]++;
    review(table, share);
}

void share_table_move(struct share_table *table, uint32_t share, enum share_state from,
                      enum share_state to)
{
    table->entries[share].tasks[from]--;
    table->entries[share].tasks[to]++;
    review(table, share);
}

void share_table_refund(struct share_table *table, uint32_t share)
{
    if (table->entries[share].issues > 0)
        table->entries[share].issues--;
    review(table, share);
}

void share_table_charge(struct share_table *table, uint32_t share)
{
    if (share_table_issues_left(table, share) > 0)
        table->entries[share].issues++;
    review(table, share);
}

bool share_table_receive(struct share_table *table, uint32_t share, bool kept)
{
    struct entry *entry = &table->entries[share];

    entry->received = true;
    entry->kept = kept;
    review(table, share);
    if (table->spans[SHARE_RECEIVED].copies)
        entry->useful = table->spans[SHARE_RECEIVED].covered > table->rank;
    else if (counting_decides(table->code))
        entry->useful = table->rank < table->code->threshold;
    else
        entry->useful = current_span(table, SHARE_RECEIVED)->relations[share] == RELATION_BASIS;

    /* Left out of the span for good, so that the decoder never asks for a discarded result. */
    if (!entry->useful)
        table->spans[SHARE_RECEIVED].relations[share] = RELATION_DEPENDENT;
    table->rank += entry->useful;
    return entry->useful;
}

bool share_table_is_useful(const struct share_table *table, uint32_t share)
{
    return table->entries[share].useful;
}

bool share_table_is_kept(const struct share_table *table, uint32_t share)
{
    return table->entries[share].kept;
}

void share_table_withdraw(struct share_table *table, uint32_t share)
{
    struct entry *entry = &table->entries[share];

    table->rank -= entry->useful;
    table->lost_rank |= entry->useful;
    entry->received = entry->useful = entry->kept = false;
    review(table, share);
}

void share_table_renew(struct share_table *table)
{
    if (!table->lost_rank)
        return;
    table->lost_rank = false;
    for (uint32_t share = 0; share < table->code->shares; share++) {
        struct entry *entry = &table->entries[share];
        if (!entry->received || entry->useful)
            continue;

        entry->received = false;
        if (!entry->kept)
            share_table_refund(table, share);
        review(table, share);
    }
    table->spans[SHARE_RECEIVED].shrank = true;
    current_span(table, SHARE_RECEIVED);

    for (uint32_t share = 0; share < table->code->shares; share++)
        if (table->entries[share].kept && !table->entries[share].received)
            share_table_receive(table, share, true);
}

enum share_state share_table_state(const struct share_table *table, uint32_t share)
{
    return table->entries[share].state;
}

uint64_t share_table_issues_left(const struct share_table *table, uint32_t share)
{
    return (uint64_t)table->retries + 1 - table->entries[share].issues;
}

uint32_t share_table_count(const struct share_table *table, enum share_state state)
{
    return table->counts[state];
}

uint32_t share_table_count_from(const struct share_table *table, enum share_state least)
{
    uint32_t count = 0;

    for (size_t state = least; state < SHARE_STATE_COUNT; state++)
        count += table->counts[state];
    return count;
}

bool share_table_suffices(struct share_table *table, enum share_state least)
{
    const uint32_t count = share_table_count_from(table, least);

    if (count >= table->code->threshold)
        return true;
    if (table->finish == FINISH_THRESHOLD || count < fewest_results(table->code))
        return false;
    if (table->spans[least].copies)
        return table->spans[least].covered == table->code->dimension;
    return decoder_determined(current_span(table, least)->decoder);
}

bool share_table_would_gain(struct share_table *table, enum share_state least, uint32_t share)
{
    if (table->entries[share].state >= least)
        return false;
    if (table->finish == FINISH_THRESHOLD || counting_decides(table->code))
        return share_table_count_from(table, least) < table->code->threshold;
    if (table->spans[least].copies)
        return table->spans[least].copies[share % table->code->dimension] == 0;

    struct share_span *span = current_span(table, least);
    if (span->relations[share] == RELATION_UNKNOWN && !decoder_would_gain(span->decoder, share))
        span->relations[share] = RELATION_DEPENDENT;
    return span->relations[share] == RELATION_UNKNOWN;
}

uint32_t share_table_rank(const struct share_table *table)
{
    return table->rank;
}

const struct decoder *share_table_decoder(struct share_table *table)
{
    return current_span(table, SHARE_RECEIVED)->decoder;
}
