#include "tracker/tracker.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/clock.h"
#include "base/memory.h"
#include "base/parallel.h"
#include "base/sizes.h"
#include "matrix/multiply/multiply.h"
#include "store/output.h"
#include "tracker/map/map.h"
#include "tracker/reduce.h"

struct tracker {
    struct run run;
    struct operands *files; /* NULL if the operands are the caller's matrices */
    struct output *output;
    const char *kernel;
    struct results results;
    struct map *map;
    struct matrix product;
};

static agdmm_status open_operands(struct tracker *tracker)
{
    struct run *run = &tracker->run;
    const struct job_spec *spec = run->spec;

    TRY(job_spec_check_operands(spec));
    TRY(operands_open(spec->operands, 2, spec->field, spec->modulus, &tracker->files));
    TRY(operands_check_product(tracker->files));
    run->field = field_retain(operands_field(tracker->files));
    run->shape = (struct shape){.rows = operands_rows(tracker->files, SIDE_A),
                                .inner = operands_cols(tracker->files, SIDE_A),
                                .cols = operands_cols(tracker->files, SIDE_B)};
    return AGDMM_OK;
}

static agdmm_status borrow_operands(struct run *run, const struct matrix *a, const struct matrix *b)
{
    if (!field_equal(a->field, b->field))
        return FAIL(AGDMM_BAD_INPUT, "A is over %s modulo %s, but B is over %s modulo %s",
                    a->field->name, a->field->modulus_text, b->field->name, b->field->modulus_text);
    if (a->cols != b->rows)
        return FAIL(AGDMM_BAD_INPUT, "A has %zu columns, but B has %zu rows", a->cols, b->rows);

    run->field = field_retain(a->field);
    run->shape = (struct shape){.rows = a->rows, .inner = a->cols, .cols = b->cols};
    run->operands[SIDE_A] = matrix_view(a, 0, 0, a->rows, a->cols);
    run->operands[SIDE_B] = matrix_view(b, 0, 0, b->rows, b->cols);
    return AGDMM_OK;
}

/* The plan's peak counts A and B, but some operands are in memory before the plan is made. */
static size_t bytes_already_held(const struct tracker *tracker)
{
    const struct run *run = &tracker->run;
    const size_t bytes[] = {matrix_bytes(run->field, run->shape.rows, run->shape.inner),
                            matrix_bytes(run->field, run->shape.inner, run->shape.cols)};
    size_t held = 0;

    for (size_t side = 0; side < 2; side++)
        if (!tracker->files || operands_pending_bytes(tracker->files, side) == 0)
            held = size_add(held, bytes[side]);
    return held;
}

static agdmm_status tracker_init(struct tracker *tracker, const struct matrix *operands)
{
    struct run *run = &tracker->run;
    const struct job_spec *spec = run->spec;

    TRY(job_spec_check_settings(spec));
    TRY(code_request_check(&spec->code));
    TRY(operands ? borrow_operands(run, &operands[SIDE_A], &operands[SIDE_B])
                 : open_operands(tracker));
    TRY(multiply_kernel_name(run->field, &tracker->kernel));

    struct cluster cluster = job_spec_cluster(spec);
    cluster.memory_bytes = size_add(cluster.memory_bytes, bytes_already_held(tracker));
    TRY(plan_new(run->field, run->shape, &spec->code, &cluster, &run->plan));
    TRY(injections_check(&spec->injections, run->plan.code->shares, run->plan.local_workers));
    run->share_shape = share_shape(run->field, run->plan.code->split, run->shape);

    if (spec->output)
        TRY(output_open(spec->output, spec->format,
                        tracker->files ? operands_format(tracker->files, SIDE_A) : NULL, run->field,
                        run->shape.rows, run->shape.cols, &tracker->output));
    TRY(results_init(&tracker->results, run));
    return map_new(run, &tracker->results, &tracker->map);
}

agdmm_status tracker_new(const struct job_spec *spec, const struct matrix *operands,
                         struct tracker **tracker)
{
    struct tracker *made = memory_array(1, sizeof *made);

    if (!made)
        return AGDMM_NO_MEMORY;
    made->run = (struct run){.spec = spec,
                             .processors = parallel_processors(),
                             .began = clock_seconds(),
                             .journal_lock = PTHREAD_MUTEX_INITIALIZER};

    const agdmm_status status = tracker_init(made, operands);
    if (status == AGDMM_OK)
        *tracker = made;
    else
        tracker_free(made);
    return status;
}

/* Lets go of everything but the product. */
static void release_work(struct tracker *tracker)
{
    map_free(tracker->map);
    tracker->map = NULL;
    results_free(&tracker->results);
    for (size_t side = 0; side < 2; side++) {
        matrix_free(&tracker->run.operands[side]);
        tracker->run.operands[side] = (struct matrix){0};
    }
}

void tracker_free(struct tracker *tracker)
{
    if (!tracker)
        return;
    release_work(tracker);
    matrix_free(&tracker->product);
    output_close(tracker->output);
    operands_close(tracker->files);
    plan_free(&tracker->run.plan);
    field_release(tracker->run.field);
    free(tracker);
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

    json_t *detail = json_pack(
        "{s:I, s:s, s:[I,I,I], s:o, s:s, s:I, s:I, s:o*}", "field", (json_int_t)run->field->order,
        "modulus", run->field->modulus_text, "shape", (json_int_t)run->shape.rows,
        (json_int_t)run->shape.inner, (json_int_t)run->shape.cols, "code", code_to_json(code),
        "kernel", tracker->kernel, "workers", (json_int_t)run->plan.local_workers, "needed",
        (json_int_t)needed, "output", run->spec->output ? json_from_text(run->spec->output) : NULL);
    if (!detail)
        return FAIL(AGDMM_NO_MEMORY, "out of memory while logging the plan");
    run_record(run, (struct job_event){.kind = EVENT_PLAN, .detail = detail});
    json_decref(detail);
    return AGDMM_OK;
}

static agdmm_status read_operands(struct tracker *tracker)
{
    struct run *run = &tracker->run;

    TRY(run_begin_phase(run, PHASE_READ));
    for (size_t side = 0; tracker->files && side < 2; side++) {
        TRY(operands_load(tracker->files, side, &run->operands[side]));
        if (operands_note(tracker->files, side))
            run_note(run, "%s", operands_note(tracker->files, side));
    }
    if (results_are_saved(&tracker->results)) {
        TRY(results_check_operands(&tracker->results));
        TRY(map_restore(tracker->map));
    }
    return AGDMM_OK;
}

static agdmm_status reject_wrong_results(struct tracker *tracker)
{
    uint32_t rejected = 0;

    for (uint32_t share = 0; share < tracker->run.plan.code->shares; share++) {
        bool correct = true;

        TRY(run_check(&tracker->run));
        if (results_has(&tracker->results, share))
            TRY(reduce_check_result(&tracker->results, share, &correct));
        if (!correct) {
            TRY(map_reject(tracker->map, share));
            rejected++;
        }
    }
    if (rejected == 0)
        return FAIL(AGDMM_FAILED,
                    "the product failed its check although every result passed its own, so "
                    "nothing was written; this host's memory or agdmm itself is at fault");
    return AGDMM_OK;
}

/* A failed check evicts the workers whose results were wrong. The scheduler limits replacements. */
static agdmm_status compute_product(struct tracker *tracker)
{
    for (;;) {
        bool correct = false;

        TRY(map_run(tracker->map));
        TRY(reduce(&tracker->results, map_decoder(tracker->map), &tracker->product, &correct));
        if (correct)
            return AGDMM_OK;
        TRY(reject_wrong_results(tracker));
    }
}

static agdmm_status run_phases(struct tracker *tracker)
{
    struct run *run = &tracker->run;

    TRY(record_plan(tracker));
    TRY(read_operands(tracker));
    TRY(compute_product(tracker));

    TRY(run_begin_phase(run, PHASE_WRITE));
    if (tracker->output)
        TRY(output_commit(tracker->output, &tracker->product));
    results_discard_saved(&tracker->results);
    return AGDMM_OK;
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
    release_work(tracker);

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

struct matrix tracker_take_product(struct tracker *tracker)
{
    const struct matrix product = tracker->product;

    tracker->product = (struct matrix){0};
    return product;
}

bool tracker_abandon(struct tracker *tracker, enum job_state state, const char *reason)
{
    return run_record_quietly(
        &tracker->run, (struct job_event){.kind = EVENT_END, .state = state, .text = reason});
}
