/*
 * The scheduler's account of the shares. Each share has an outlook, and every question of policy
 * takes one form: would the shares with at least this outlook be enough, and would that one help?
 */
#ifndef SCHEDULER_LEDGER_H
#define SCHEDULER_LEDGER_H

#include "code/decoder.h"
#include "job/spec/spec.h"

/* From worst to best. A share that several tasks hold has the best of their outlooks. */
enum outlook {
    OUTLOOK_GONE,     /* lost, with no retry left */
    OUTLOOK_LOST,     /* lost, and may be issued again */
    OUTLOOK_OVERDUE,  /* its task is far behind the others, or has stopped advancing */
    OUTLOOK_UNUSED,   /* issuing it costs no retry */
    OUTLOOK_LAGGING,  /* its task is a little behind */
    OUTLOOK_EXPECTED, /* its task is on time */
    OUTLOOK_RECEIVED,
    OUTLOOK_COUNT
};

struct ledger;

agdmm_status ledger_new(const struct code *code, enum finish finish, uint32_t retries,
                        struct ledger **ledger);
void ledger_free(struct ledger *ledger);

/* A new task holds the share, with OUTLOOK_EXPECTED. This spends one of its issues. */
void ledger_issue(struct ledger *ledger, uint32_t share);

/* The outlook of one of the share's tasks changes; to OUTLOOK_LOST when the task ends. */
void ledger_move(struct ledger *ledger, uint32_t share, enum outlook from, enum outlook to);

/* Gives back an issue that came to nothing through no fault, or spends it after all. */
void ledger_refund(struct ledger *ledger, uint32_t share);
void ledger_charge(struct ledger *ledger, uint32_t share);

/* Takes the first result of a share, and returns whether it raised the rank. */
bool ledger_receive(struct ledger *ledger, uint32_t share);

/* Forgets a wrong result, and with it those that were discarded for not raising the rank. */
void ledger_reject(struct ledger *ledger, uint32_t share);

enum outlook ledger_outlook(const struct ledger *ledger, uint32_t share);
uint64_t ledger_issues_left(const struct ledger *ledger, uint32_t share);

/* The shares with exactly this outlook, and those with this one or a better. */
uint32_t ledger_count(const struct ledger *ledger, enum outlook outlook);
uint32_t ledger_count_from(const struct ledger *ledger, enum outlook least);

/*
 * Whether the results of the shares with at least this outlook would end the job and, if not,
 * whether another share would add to them. `least` is LOST, UNUSED, EXPECTED or RECEIVED.
 */
bool ledger_suffices(struct ledger *ledger, enum outlook least);
bool ledger_would_gain(struct ledger *ledger, enum outlook least, uint32_t share);

/* Of the results received. */
uint32_t ledger_rank(const struct ledger *ledger);
const struct decoder *ledger_decoder(struct ledger *ledger);

#endif
