/* What the parts of the fold share. summary.c folds most events, and summary_exchange.c the rest.
 */
#ifndef JOB_STATE_SUMMARY_RECORDS_H
#define JOB_STATE_SUMMARY_RECORDS_H

#include "job/state/summary.h"

#define NOT_YET (-1.0)

static inline bool is_in_hand(const struct task_record *task)
{
    return task->outcome == TASK_USED || task->outcome == TASK_SPARE;
}

/* A copy that lives as long as `list`. NULL for no text, and also if memory ran out. */
const char *summary_keep_text(json_t *list, const char *text);

agdmm_status summary_add_span(struct span_list *list, struct time_span span);
agdmm_status summary_set_rank(struct job_summary *summary, uint32_t rank);

/* Makes the record if there is none. NULL if memory ran out. */
struct worker_record *summary_worker(struct job_summary *summary, uint32_t number);

/* No result so far counts for what follows. */
agdmm_status summary_forget_results(struct job_summary *summary);

/* For EVENT_STRIPE, EVENT_WINDOW, EVENT_SERVE, EVENT_USE, EVENT_WITHDRAW and EVENT_REDO. */
agdmm_status summary_add_exchange(struct job_summary *summary, const struct job_event *event);

#endif
