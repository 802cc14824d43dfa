#include "scheduler/ledger.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "base/sizes.h"

enum relation {
    RELATION_UNKNOWN,
    RELATION_BASIS,    /* the share is in the decoder, and raised its rank */
    RELATION_DEPENDENT /* it lies in the decoder's span */
};

/*
 * The span of the shares with at least some outlook. Elimination is the scheduler's one real
 * cost, so a span is brought up to date only for a question that counting cannot answer.
 */
struct share_span {
    struct decoder *decoder;
    uint8_t *relations;
    bool grew;   /* a share came in that the decoder has not seen */
    bool shrank; /* a share of the basis went out, and a decoder cannot forget just one */
};

struct entry {
    enum outlook outlook;
    bool received;
    bool useful;
    uint32_t issues;
    uint32_t tasks[OUTLOOK_COUNT];
};

struct ledger {
    const struct code *code;
    enum finish finish;
    uint32_t retries;
    uint32_t rank;
    struct entry *entries;
    uint32_t counts[OUTLOOK_COUNT];
    struct share_span spans[OUTLOOK_COUNT];
};

static const enum outlook spanned[] = {OUTLOOK_LOST, OUTLOOK_UNUSED, OUTLOOK_EXPECTED,
                                       OUTLOOK_RECEIVED};

static agdmm_status allocate(struct ledger *ledger)
{
    const uint32_t shares = ledger->code->shares;

    ledger->entries = memory_array(shares, sizeof *ledger->entries);
    if (!ledger->entries)
        return AGDMM_NO_MEMORY;
    for (uint32_t share = 0; share < shares; share++)
        ledger->entries[share].outlook = OUTLOOK_UNUSED;
    ledger->counts[OUTLOOK_UNUSED] = shares;

    for (size_t i = 0; i < COUNT_OF(spanned); i++) {
        struct share_span *span = &ledger->spans[spanned[i]];
        span->grew = true;
        span->relations = memory_array(shares, sizeof *span->relations);
        if (!span->relations)
            return AGDMM_NO_MEMORY;
        TRY(decoder_new(ledger->code, &span->decoder));
    }
    return AGDMM_OK;
}

agdmm_status ledger_new(const struct code *code, enum finish finish, uint32_t retries,
                        struct ledger **ledger)
{
    struct ledger *made = memory_array(1, sizeof *made);
    if (!made)
        return AGDMM_NO_MEMORY;

    *made = (struct ledger){.code = code, .finish = finish, .retries = retries};
    const agdmm_status status = allocate(made);
    if (status != AGDMM_OK) {
        ledger_free(made);
        return status;
    }
    *ledger = made;
    return AGDMM_OK;
}

void ledger_free(struct ledger *ledger)
{
    if (!ledger)
        return;
    for (size_t i = 0; i < COUNT_OF(spanned); i++) {
        decoder_free(ledger->spans[spanned[i]].decoder);
        free(ledger->spans[spanned[i]].relations);
    }
    free(ledger->entries);
    free(ledger);
}

static enum outlook outlook_of(const struct ledger *ledger, const struct entry *entry)
{
    if (entry->received)
        return OUTLOOK_RECEIVED;
    if (entry->tasks[OUTLOOK_EXPECTED] > 0)
        return OUTLOOK_EXPECTED;
    if (entry->tasks[OUTLOOK_LAGGING] > 0)
        return OUTLOOK_LAGGING;
    if (entry->tasks[OUTLOOK_OVERDUE] > 0)
        return OUTLOOK_OVERDUE;
    if (entry->issues == 0)
        return OUTLOOK_UNUSED;
    return entry->issues <= ledger->retries ? OUTLOOK_LOST : OUTLOOK_GONE;
}

/* Follows every change to an entry. */
static void review(struct ledger *ledger, uint32_t share)
{
    struct entry *entry = &ledger->entries[share];
    const enum outlook before = entry->outlook;

    entry->outlook = outlook_of(ledger, entry);
    ledger->counts[before]--;
    ledger->counts[entry->outlook]++;

    for (size_t i = 0; i < COUNT_OF(spanned); i++) {
        struct share_span *span = &ledger->spans[spanned[i]];
        if (entry->outlook >= spanned[i])
            span->grew |= before < spanned[i];
        else
            span->shrank |= span->relations[share] == RELATION_BASIS;
    }
}

static struct share_span *current_span(struct ledger *ledger, enum outlook least)
{
    struct share_span *span = &ledger->spans[least];

    if (span->shrank) {
        decoder_reset(span->decoder);
        memset(span->relations, RELATION_UNKNOWN, ledger->code->shares);
    }
    for (uint32_t share = 0; (span->grew || span->shrank) && share < ledger->code->shares;
         share++) {
        if (ledger->entries[share].outlook < least || span->relations[share] != RELATION_UNKNOWN)
            continue;
        if (least != OUTLOOK_RECEIVED && decoder_determined(span->decoder))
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

void ledger_issue(struct ledger *ledger, uint32_t share)
{
    ledger->entries[share].issues++;
    ledger->entries[share].tasks[OUTLOOK_EXPECTED]++;
    review(ledger, share);
}

void ledger_move(struct ledger *ledger, uint32_t share, enum outlook from, enum outlook to)
{
    ledger->entries[share].tasks[from]--;
    ledger->entries[share].tasks[to]++;
    review(ledger, share);
}

void ledger_refund(struct ledger *ledger, uint32_t share)
{
    if (ledger->entries[share].issues > 0)
        ledger->entries[share].issues--;
    review(ledger, share);
}

void ledger_charge(struct ledger *ledger, uint32_t share)
{
    if (ledger_issues_left(ledger, share) > 0)
        ledger->entries[share].issues++;
    review(ledger, share);
}

bool ledger_receive(struct ledger *ledger, uint32_t share)
{
    struct entry *entry = &ledger->entries[share];

    entry->received = true;
    review(ledger, share);
    if (counting_decides(ledger->code))
        entry->useful = ledger->rank < ledger->code->threshold;
    else
        entry->useful = current_span(ledger, OUTLOOK_RECEIVED)->relations[share] == RELATION_BASIS;

    /* Left out of the span for good, so that the decoder never asks for a discarded result. */
    if (!entry->useful)
        ledger->spans[OUTLOOK_RECEIVED].relations[share] = RELATION_DEPENDENT;
    ledger->rank += entry->useful;
    return entry->useful;
}

void ledger_reject(struct ledger *ledger, uint32_t share)
{
    for (uint32_t other = 0; other < ledger->code->shares; other++) {
        struct entry *entry = &ledger->entries[other];
        if (!entry->received || (entry->useful && other != share))
            continue;

        ledger->rank -= entry->useful;
        entry->received = entry->useful = false;
        if (other != share)
            ledger_refund(ledger, other);
        review(ledger, other);
    }
    ledger->spans[OUTLOOK_RECEIVED].shrank = true;
    current_span(ledger, OUTLOOK_RECEIVED);
}

enum outlook ledger_outlook(const struct ledger *ledger, uint32_t share)
{
    return ledger->entries[share].outlook;
}

uint64_t ledger_issues_left(const struct ledger *ledger, uint32_t share)
{
    return (uint64_t)ledger->retries + 1 - ledger->entries[share].issues;
}

uint32_t ledger_count(const struct ledger *ledger, enum outlook outlook)
{
    return ledger->counts[outlook];
}

uint32_t ledger_count_from(const struct ledger *ledger, enum outlook least)
{
    uint32_t count = 0;

    for (size_t outlook = least; outlook < OUTLOOK_COUNT; outlook++)
        count += ledger->counts[outlook];
    return count;
}

bool ledger_suffices(struct ledger *ledger, enum outlook least)
{
    const uint32_t count = ledger_count_from(ledger, least);

    if (count >= ledger->code->threshold)
        return true;
    if (ledger->finish == FINISH_THRESHOLD || count < fewest_results(ledger->code))
        return false;
    return decoder_determined(current_span(ledger, least)->decoder);
}

bool ledger_would_gain(struct ledger *ledger, enum outlook least, uint32_t share)
{
    if (ledger->entries[share].outlook >= least)
        return false;
    if (ledger->finish == FINISH_THRESHOLD || counting_decides(ledger->code))
        return ledger_count_from(ledger, least) < ledger->code->threshold;

    struct share_span *span = current_span(ledger, least);
    if (span->relations[share] == RELATION_UNKNOWN && !decoder_would_gain(span->decoder, share))
        span->relations[share] = RELATION_DEPENDENT;
    return span->relations[share] == RELATION_UNKNOWN;
}

uint32_t ledger_rank(const struct ledger *ledger)
{
    return ledger->rank;
}

const struct decoder *ledger_decoder(struct ledger *ledger)
{
    return current_span(ledger, OUTLOOK_RECEIVED)->decoder;
}
