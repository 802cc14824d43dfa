#include "tracker/tracker.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/host/limits.h"
#include "base/memory.h"
#include "base/sizes.h"
#include "base/threads/parallel.h"
#include "format/format.h"
#include "job/state/checkpoint.h"
#include "matrix/multiply/multiply.h"
#include "plan/rounds.h"
#include "plan/workload.h"
#include "store/disk/product_file.h"
#include "store/output.h"
#include "tracker/tiles.h"

struct tracker {
    struct run run;
    struct operands *files; /* NULL if the operands are the caller's matrices */
    struct output *output;
    const char *kernel;
    const char *disk_note;
    struct round_work work;
    struct store product;
};

static agdmm_status open_operands(struct tracker *tracker, struct shape *shape)
{
    struct run *run = &tracker->run;
    const struct job_spec *spec = run->spec;

    TRY(job_spec_check_operands(spec));
    TRY(operands_open_within(spec->operands, 2, spec->field, spec->modulus, &run->budget,
                             &tracker->files));
    TRY(operands_check_product(tracker->files));
    run->field = field_retain(operands_field(tracker->files));
    *shape = operands_shape(tracker->files);
    return AGDMM_OK;
}

static agdmm_status borrow_operands(struct run *run, const struct matrix *a, const struct matrix *b,
                                    struct shape *shape)
{
    if (!field_equal(a->field, b->field))
        return FAIL(AGDMM_BAD_INPUT, "A is over %s modulo %s, but B is over %s modulo %s",
                    a->field->name, a->field->modulus_text, b->field->name, b->field->modulus_text);
    if (a->cols != b->rows)
        return FAIL(AGDMM_BAD_INPUT, "A has %zu columns, but B has %zu rows", a->cols, b->rows);

    run->field = field_retain(a->field);
    run->operands[SIDE_A] = store_of_matrix(a);
    run->operands[SIDE_B] = store_of_matrix(b);
    *shape = (struct shape){.rows = a->rows, .inner = a->cols, .cols = b->cols};
    return AGDMM_OK;
}

static void adopt_plan(struct run *run, struct plan plan)
{
    plan_free(&run->plan);
    run->plan = plan;
    run->share_shape = share_shape(run->field, plan.code->split, plan.rounds.each);
}

/* A single round's peak counts A and B, which may be the caller's. A table stays beside rounds. */
static agdmm_status make_plan(struct tracker *tracker, struct shape shape)
{
    struct run *run = &tracker->run;
    struct cluster cluster = job_spec_cluster(run->spec);
    struct ranking ranking = {.most = 1};

    cluster.memory_bytes = size_add(run->budget.memory_bytes,
                                    tracker->files ? 0 : shape_operand_bytes(run->field, shape));
    cluster.round_bytes =
        run->budget.round_bytes - (tracker->files ? operands_held_bytes(tracker->files) : 0);
    TRY(plan_job(run->field, shape, &run->spec->code, &cluster, &ranking));
    run->cluster = cluster;
    adopt_plan(run, ranking.plans[0]);
    return injections_check(&run->spec->injections, run->plan.code->shares,
                            run->plan.local_workers);
}

static agdmm_status check_disks(struct tracker *tracker, const char *resumed_directory)
{
    const struct run *run = &tracker->run;
    struct disk_needs needs = tracker->files ? operands_disk_needs(tracker->files, run->plan.rounds)
                                             : product_file_needs(run->field, run->plan.rounds);

    needs.product_bytes -= size_min(checkpoint_tile_bytes(resumed_directory), needs.product_bytes);
    if (tracker->output)
        output_add_needs(tracker->output, &needs);
    tracker->disk_note = disk_memory_note(run->budget.scratch.text, &needs);
    return disk_check_room(run->budget.scratch.text, &needs);
}

static const struct format *usual_format(const struct tracker *tracker)
{
    return tracker->files ? operands_format(tracker->files, SIDE_A) : NULL;
}

static agdmm_status tracker_init(struct tracker *tracker, const struct tracker_request *request)
{
    struct run *run = &tracker->run;
    struct round_work *work = &tracker->work;
    const struct job_spec *spec = run->spec;
    const struct matrix *operands = request->operands;
    struct shape shape;

    TRY(job_spec_check_settings(spec));
    TRY(code_request_check(&spec->code));
    TRY(budget_set_scratch(&run->budget, spec->scratch, spec->output));
    TRY(operands ? borrow_operands(run, &operands[SIDE_A], &operands[SIDE_B], &shape)
                 : open_operands(tracker, &shape));
    TRY(multiply_kernel_name(run->field, &tracker->kernel));
    TRY(make_plan(tracker, shape));
    if (spec->output)
        TRY(output_open(spec->output, spec->format, usual_format(tracker), run->field, shape.rows,
                        shape.cols, &tracker->output));
    TRY(check_disks(tracker, request->resumed_directory));

    TRY(round_work_init(work, run));
    return map_new(run, &work->results, &work->saver, &work->map);
}

agdmm_status tracker_new(const struct tracker_request *request, struct tracker **tracker)
{
    struct tracker *made = memory_array(1, sizeof *made);

    if (!made)
        return AGDMM_NO_MEMORY;
    made->run = (struct run){.spec = request->spec,
                             .budget = budget_of_memory(request->spec->memory_bytes),
                             .processors = parallel_processors(),
                             .began = clock_seconds(),
                             .journal_lock = PTHREAD_MUTEX_INITIALIZER};

    const agdmm_status status = tracker_init(made, request);
    if (status == AGDMM_OK)
        *tracker = made;
    else
        tracker_free(made);
    return status;
}

/* Ends the workers' part, and frees what the rounds used. */
static void release_rounds(struct tracker *tracker)
{
    map_free(tracker->work.map);
    tracker->work.map = NULL;
    round_work_free(&tracker->work);
}

static void release_operands(struct tracker *tracker)
{
    for (enum side side = SIDE_A; side <= SIDE_B; side++)
        store_close(&tracker->run.operands[side]);
}

void tracker_free(struct tracker *tracker)
{
    if (!tracker)
        return;
    release_rounds(tracker);
    release_operands(tracker);
    store_close(&tracker->product);
    output_close(tracker->output);
    operands_close(tracker->files);
    plan_free(&tracker->run.plan);
    plan_free(&tracker->run.next_plan);
    field_release(tracker->run.field);
    free(tracker);
}

static json_t *layout_to_json(const struct layout *layout)
{
    return json_from_members((struct json_member[]){
        {"stripes", json_integer(layout_stripes(layout))},
        {"windows", json_integer(layout_windows(layout))},
        {0},
    });
}

static agdmm_status record_plan(struct tracker *tracker)
{
    struct run *run = &tracker->run;
    const struct code *code = run->plan.code;
    uint32_t needed = code->threshold;

    if (run->spec->finish == FINISH_RANK)
        TRY(code_shortest_prefix(code, &needed));
    if (journal_save_plan(run->journal, run->spec, &run->plan) != AGDMM_OK)
        run_note(run, "this job cannot be resumed: %s", error_message());

    json_t *detail = json_from_members((struct json_member[]){
        {"field", json_integer(run->field->order)},
        {"modulus", json_string(run->field->modulus_text)},
        {"shape", shape_to_json(run->plan.rounds.whole)},
        {"code", code_to_json(code)},
        {"kernel", json_string(tracker->kernel)},
        {"workers", json_integer(run->plan.local_workers)},
        {"needed", json_integer(needed)},
        {"rounds", json_with_member(rounds_to_json(run->plan.rounds), "seconds",
                                    json_from_seconds(run->plan.seconds))},
        {0},
    });
    if (run->spec->output)
        detail = json_with_member(detail, "output", json_from_text(run->spec->output));
    if (run_has_peers(run))
        detail = json_with_member(detail, "exchange", layout_to_json(&run->plan.layout));
    if (!detail)
        return FAIL(AGDMM_NO_MEMORY, "out of memory while logging the plan");
    run_record(run, (struct job_event){.kind = EVENT_PLAN, .detail = detail});
    json_decref(detail);
    return AGDMM_OK;
}

static void pass_on(struct run *run, const char *note)
{
    if (note)
        run_note(run, "%s", note);
}

static agdmm_status take_operands(struct tracker *tracker)
{
    struct run *run = &tracker->run;
    const struct job_spec *spec = run->spec;

    pass_on(run, tracker->disk_note);
    if (spec->exchange == EXCHANGE_PEERS && !spec->listen)
        pass_on(run,
                "--exchange peers is for remote workers; these local ones share memory instead");
    if (spec->output)
        pass_on(run, format_output_note(spec->output, spec->format, usual_format(tracker)));
    TRY(run_begin_phase(run, PHASE_READ));
    if (!tracker->files)
        return AGDMM_OK;

    TRY(operands_take_factors(tracker->files, run->plan.rounds, run->operands));
    for (enum side side = SIDE_A; side <= SIDE_B; side++)
        pass_on(run, operands_note(tracker->files, side));
    return AGDMM_OK;
}

static agdmm_status compute_in_one_round(struct tracker *tracker)
{
    struct round_work *work = &tracker->work;

    TRY(round_begin(work, 0));
    if (!tracker->run.plan.rounds.streamed &&
        checkpoint_exists(journal_path(tracker->run.journal))) {
        TRY(saver_resume(&work->saver));
        TRY(map_restore(work->map));
    }
    TRY(round_compute(work, 0));
    tracker->product = round_take_product(work);
    return AGDMM_OK;
}

static agdmm_status compute_in_rounds(struct tracker *tracker)
{
    struct run *run = &tracker->run;
    const bool is_resumable =
        tracker->files && journal_path(run->journal) && run->spec->checkpoint != CHECKPOINT_NEVER;

    TRY(tiles_compute(&tracker->work, is_resumable, &tracker->product));
    release_rounds(tracker);
    return tiles_verify(run, &tracker->product);
}

static agdmm_status write_output(struct tracker *tracker)
{
    struct run *run = &tracker->run;

    /* The output, and its pages in the cache, can have the operands' room. */
    TRY(run_begin_phase(run, PHASE_WRITE));
    release_operands(tracker);
    if (!tracker->output)
        return AGDMM_OK;
    return output_commit_store(tracker->output, &tracker->product,
                               budget_buffer_bytes(run->budget.memory_bytes));
}

/* No work has been done under the old plan, and the operands stay where they are. */
static agdmm_status change_plan(struct tracker *tracker)
{
    struct run *run = &tracker->run;
    struct disk_needs needs = product_file_needs(run->field, run->next_plan.rounds);

    map_forget_plan(tracker->work.map);
    round_work_free(&tracker->work);
    store_close(&tracker->product);
    if (journal_path(run->journal))
        checkpoint_discard_all(journal_path(run->journal));
    adopt_plan(run, run->next_plan);
    run->next_plan = (struct plan){0};

    TRY(disk_check_room(run->budget.scratch.text, &needs));
    TRY(record_plan(tracker));
    TRY(round_work_init(&tracker->work, run));
    return map_adopt_plan(tracker->work.map);
}

static agdmm_status compute(struct tracker *tracker)
{
    struct run *run = &tracker->run;

    for (;;) {
        const agdmm_status status =
            run_has_rounds(run) ? compute_in_rounds(tracker) : compute_in_one_round(tracker);
        if (!run->next_plan.code)
            return status;
        TRY(change_plan(tracker));
    }
}

static agdmm_status run_phases(struct tracker *tracker)
{
    struct run *run = &tracker->run;

    TRY(record_plan(tracker));
    TRY(background_new(&run->disk));
    TRY(take_operands(tracker));
    TRY(compute(tracker));
    return write_output(tracker);
}

agdmm_status tracker_run(struct tracker *tracker, struct journal *journal,
                         const struct tracker_hooks *hooks)
{
    struct run *run = &tracker->run;
    char cause[ERROR_MESSAGE_SIZE];

    run->hooks = *hooks;
    run_open(run, journal);

    const agdmm_status status = run_phases(tracker);
    snprintf(cause, sizeof cause, "%s", error_message());
    background_free(run->disk);
    release_rounds(tracker);
    release_operands(tracker);
    if (status == AGDMM_OK && journal_path(journal))
        checkpoint_discard_all(journal_path(journal));

    if (journal_trouble(journal))
        run_note(run, "%s", journal_trouble(journal));
    if (status == AGDMM_OK) {
        run_record(run, (struct job_event){.kind = EVENT_END, .state = JOB_DONE});
        return AGDMM_OK;
    }
    run_record(run, (struct job_event){.kind = EVENT_END,
                                       .state = status == AGDMM_CANCELLED ? JOB_KILLED : JOB_FAILED,
                                       .text = cause});
    return FAIL(status, "%s", cause);
}

agdmm_status tracker_take_product(struct tracker *tracker, struct matrix *product)
{
    struct store *store = &tracker->product;

    if (!store_is_resident(store))
        return store_borrow(store, (struct window){0, 0, store->rows, store->cols}, product);
    *product = store->resident;
    *store = (struct store){0};
    return AGDMM_OK;
}

bool tracker_abandon(struct tracker *tracker, enum job_state state, const char *reason)
{
    return run_record_quietly(
        &tracker->run, (struct job_event){.kind = EVENT_END, .state = state, .text = reason});
}
