/*
 * The state of every share. The states are ordered, so that each question of the scheduler takes
 * one form: do the shares in this state or a better one suffice, and would another share help?
 */
#ifndef SCHEDULER_SHARE_TABLE_H
#define SCHEDULER_SHARE_TABLE_H

#include "code/decoder.h"
#include "job/spec/spec.h"

/* From worst to best. A share that several tasks hold has the best of their states. */
enum share_state {
    SHARE_EXHAUSTED, /* lost, with no retry left */
    SHARE_LOST,      /* lost, and may be issued again */
    SHARE_OVERDUE,   /* its task is far behind the others, or has stopped advancing */
    SHARE_UNUSED,    /* not issued yet, or only in tasks that were refunded */
    SHARE_LAGGING,   /* its task is a little behind */
    SHARE_ON_TIME,   /* its task is on time */
    SHARE_RECEIVED,
    SHARE_STATE_COUNT
};

struct share_table;

agdmm_status share_table_new(const struct code *code, enum finish finish, uint32_t retries,
                             struct share_table **table);
void share_table_free(struct share_table *table);

/* Makes every share unused again. */
void share_table_reset(struct share_table *table);

/* A new task, on time, holds the share. A share can be issued 1 + `retries` times. */
void share_table_issue(struct share_table *table, uint32_t share);

/* The state of one of the share's tasks changes; to SHARE_LOST when the task ends. */
void share_table_move(struct share_table *table, uint32_t share, enum share_state from,
                      enum share_state to);

/* A refund stops counting one issue against the retries. A charge counts it again. */
void share_table_refund(struct share_table *table, uint32_t share);
void share_table_charge(struct share_table *table, uint32_t share);

/*
 * Takes the first result of a share, and returns whether it raised the rank. One that did not is
 * discarded, unless it is `kept` by its worker.
 */
bool share_table_receive(struct share_table *table, uint32_t share, bool kept);

/* Whether the share's result is in hand and raised the rank; and whether its worker keeps it. */
bool share_table_is_useful(const struct share_table *table, uint32_t share);
bool share_table_is_kept(const struct share_table *table, uint32_t share);

/* Forgets a result. After any number of these, share_table_renew must come next. */
void share_table_withdraw(struct share_table *table, uint32_t share);

/* Lets kept results take the places of withdrawn ones, and forgets those that were discarded. */
void share_table_renew(struct share_table *table);

enum share_state share_table_state(const struct share_table *table, uint32_t share);
uint64_t share_table_issues_left(const struct share_table *table, uint32_t share);

/* How many shares are in exactly this state, and how many in this one or a better. */
uint32_t share_table_count(const struct share_table *table, enum share_state state);
uint32_t share_table_count_from(const struct share_table *table, enum share_state least);

/*
 * Whether the results of the shares with at least this state would end the job and, if not,
 * whether another share would add to them. `least` is LOST, UNUSED, ON_TIME or RECEIVED.
 */
bool share_table_suffices(struct share_table *table, enum share_state least);
bool share_table_would_gain(struct share_table *table, enum share_state least, uint32_t share);

/* Of the results received. */
uint32_t share_table_rank(const struct share_table *table);
const struct decoder *share_table_decoder(struct share_table *table);

#endif
