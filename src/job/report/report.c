#include "job/report/report.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <time.h>

#include "base/text.h"
#include "job/report/html.h"
#include "job/report/timeline.h"
#include "store/atomic_file.h"

/* The outcomes differ in lightness or in texture too, for readers who do not see every hue. */
static const char style[] =
    ":root { color-scheme: light dark; --page: #f5f6f8; --card: #fff; --ink: #1b2430;\n"
    "  --soft: #5d6878; --line: #e1e5eb; --idle: #eff1f5; --used: #1f8f7a; --bad: #cf3a2e }\n"
    "@media (prefers-color-scheme: dark) { :root { --page: #12161c; --card: #1b212a;\n"
    "  --ink: #e6eaf0; --soft: #9aa5b4; --line: #313a47; --idle: #262e3a; --bad: #ee5d50 } }\n"
    "body { margin: 0 auto; padding: 24px; max-width: 1122px; background: var(--page);\n"
    "  color: var(--ink); font: 14px/1.45 system-ui, sans-serif; overflow-wrap: anywhere }\n"
    "h1 { margin: 0; font-size: 24px } h2 { margin: 0 0 10px; font-size: 15px }\n"
    "header p, footer, dt, th, small { color: var(--soft); font-weight: normal }\n"
    "header p { margin: 4px 0 16px } footer { font-size: 12px }\n"
    "article + article { margin-top: 40px }\n"
    ".state { padding: 2px 10px; border-radius: 12px; background: #5d6878; color: #fff;\n"
    "  font-size: 13px; vertical-align: 3px; white-space: nowrap }\n"
    ".state.done { background: #187a68 } .state.failed { background: #c2352a }\n"
    ".state.running { background: #2f66c2 }\n"
    "section, .counters div { padding: 14px 20px; border: 1px solid var(--line);\n"
    "  border-radius: 8px; background: var(--card) }\n"
    "section, .counters { margin: 0 0 12px } .cause { border-color: var(--bad) }\n"
    ".counters { display: grid; gap: 12px;\n"
    "  grid-template-columns: repeat(auto-fit, minmax(170px, 1fr)) }\n"
    ".counters dd { margin: 0; font-size: 22px; font-weight: 600 }\n"
    ".counters small { display: block; font-size: 12px }\n"
    ".facts { display: grid; grid-template-columns: max-content 1fr; gap: 4px 24px; margin: 0 }\n"
    ".facts dd { margin: 0 }\n"
    ".legend { display: flex; flex-wrap: wrap; gap: 4px 18px; margin: 0 0 8px; padding: 0;\n"
    "  list-style: none; font-size: 13px }\n"
    ".legend svg { width: 14px; margin-right: 6px; border-radius: 3px; vertical-align: -2px }\n"
    ".phases { display: block; width: 100%; height: 14px; margin-bottom: 10px }\n"
    ".scroll { overflow-x: auto } .timeline { display: block; min-width: 820px }\n"
    "text { fill: var(--soft); font-size: 11px } .middle { text-anchor: middle }\n"
    ".right { text-anchor: end } .strong { fill: var(--ink); font-weight: 600 }\n"
    ".inside { fill: #fff; pointer-events: none } .inside.dark { fill: #10151c }\n"
    ".grid { stroke: var(--line) } .goal { stroke: var(--soft); stroke-dasharray: 4 4 }\n"
    ".rank { fill: none; stroke: var(--used); stroke-width: 2 } .under-rank { fill: #1f8f7a26 }\n"
    ".determined, .cross { stroke: var(--ink); stroke-width: 1.6 } .pointer { fill: var(--ink) }\n"
    ".idle { fill: var(--idle) } .transfer { fill: #a9c8ee } .used { fill: var(--used) }\n"
    ".spare { fill: #9bd6c6 } .late { fill: #f0b23e } .lost { fill: var(--bad) }\n"
    ".rejected { fill: #7d2fb3 } .behind { fill: url(#hatch) }\n"
    ".stalled { fill: url(#alarm) } .stripe { fill: #24498a } .window { fill: #d98a3d }\n"
    ".read { fill: #6b7788 } .map { fill: #3568b8 } .encode { fill: #6f9bdb }\n"
    ".decode { fill: #b25f14 } .verify { fill: #a8447f } .write { fill: #5c7a2a }\n"
    ".timeline rect:hover { stroke: var(--ink) }\n"
    "summary { cursor: pointer; font-size: 15px; font-weight: 600 }\n"
    "table { width: 100%; margin-top: 8px; border-collapse: collapse; text-align: left }\n"
    "td, th { padding: 3px 16px 3px 0; border-bottom: 1px solid var(--line) }\n";

static const char hatching[] =
    "<svg width='0' height='0' style='position: absolute' aria-hidden='true'>"
    "<pattern id='hatch' width='6' height='6' patternUnits='userSpaceOnUse' "
    "patternTransform='rotate(45)'><rect width='6' height='6' fill='#c3c9d3'/>"
    "<rect width='2' height='6' fill='#929cab'/></pattern>"
    "<pattern id='alarm' width='6' height='6' patternUnits='userSpaceOnUse' "
    "patternTransform='rotate(-45)'><rect width='6' height='6' fill='#cf3a2e'/>"
    "<rect width='2' height='6' fill='#7d1d15'/></pattern></svg>\n";

static const char *const standings[] = {
    [WORKER_IDLE] = "",     [WORKER_BUSY] = "busy",   [WORKER_BEHIND] = "not needed",
    [WORKER_LOST] = "lost", [WORKER_WRONG] = "wrong",
};

static void write_name(const struct job_summary *summary, FILE *page)
{
    const char *name = job_summary_text(summary, "name");

    if (!*name)
        fputs("Job ", page);
    html_text(page, *name ? name : job_summary_text(summary, "id"));
}

static void write_heading(const struct job_summary *run, FILE *page)
{
    const time_t started = (time_t)job_summary_started(run);
    const char *state = job_state_name(run->state);
    char date[48] = "";
    struct tm parts;

    if (gmtime_r(&started, &parts))
        strftime(date, sizeof date, "%Y-%m-%d at %H:%M:%S UTC", &parts);
    fputs("<header><h1><bdi>", page);
    write_name(run, page);
    fprintf(page, "</bdi> <span class='state %s'>%s%s</span></h1>\n<p>Job ", state, state,
            run->state == JOB_DONE ? " and verified" : "");
    html_text(page, job_summary_text(run, "id"));
    fprintf(page, ", %s %s on <bdi>", run->earlier ? "resumed" : "submitted", date);
    html_text(page, job_summary_text(run, "host"));
    fputs("</bdi></p></header>\n", page);

    if (run->error) {
        fputs("<section class='cause'>", page);
        html_text(page, run->error);
        fputs("</section>\n", page);
    }
}

static void write_work_counter(const struct job_summary *run, FILE *page)
{
    double all = 0;
    double wasted = 0;

    for (size_t i = 0; i < run->task_count; i++) {
        const struct task_record *task = &run->tasks[i];
        const double seconds = timeline_task_seconds(run, task);
        const bool may_count = task->outcome == TASK_OPEN && run->state == JOB_RUNNING;

        all += seconds;
        wasted += task->outcome == TASK_USED || may_count ? 0 : seconds;
    }
    fprintf(page, "<div><dt>Wasted work<dd>%.0f%%<small>%s of %s on tasks</small></div>\n",
            all > 0 ? 100 * wasted / all : 0, text_seconds(wasted).text, text_seconds(all).text);
}

static void write_worker_counter(const struct job_summary *run, FILE *page)
{
    fprintf(page, "<div><dt>Workers<dd>%zu<small>%zu %s", run->worker_count,
            job_summary_count_workers(run, worker_was_not_needed), standings[WORKER_BEHIND]);
    if (job_summary_count_workers(run, worker_is_stalled) > 0)
        fprintf(page, ", %zu stalled", job_summary_count_workers(run, worker_is_stalled));
    for (enum worker_standing standing = WORKER_LOST; standing <= WORKER_WRONG; standing++)
        if (job_summary_workers(run, standing) > 0)
            fprintf(page, ", %zu %s", job_summary_workers(run, standing), standings[standing]);
    fputs("</small></div>\n", page);
}

static void write_counters(const struct job_summary *run, FILE *page)
{
    fprintf(page,
            "<dl class='counters'>\n<div><dt>Time<dd>%s<small>%s in the map phase</small>"
            "</div>\n",
            text_seconds(job_summary_seconds(run)).text,
            text_seconds(job_summary_phase_seconds(run, PHASE_MAP)).text);
    fprintf(page,
            "<div><dt>Results<dd>%" PRIu32 "<small>%zu task%s issued, %" PRIu32
            " restored</small></div>\n",
            run->received, run->task_count, text_plural(run->task_count), run->restored);
    write_worker_counter(run, page);
    write_work_counter(run, page);
    fprintf(page, "<div><dt>Bytes moved<dd>%s<small>%s out, %s back",
            text_bytes(run->bytes_sent + run->bytes_received).text,
            text_bytes(run->bytes_sent).text, text_bytes(run->bytes_received).text);
    if (run->exchange.bytes > 0)
        fprintf(page, "; also %s between workers", text_bytes(run->exchange.bytes).text);
    fputs("</small></div>\n</dl>\n", page);
}

/* The whole run as one bar, since the timeline may show the workers' part alone. */
static void write_phases(const struct job_summary *run, FILE *page)
{
    double seconds[PHASE_WRITE + 1];
    double total = 0;
    double x = 0;

    for (enum job_phase phase = PHASE_READ; phase <= PHASE_WRITE; phase++)
        total += seconds[phase] = job_summary_phase_seconds(run, phase);
    if (total <= 0)
        return;

    fputs("<section><h2>Where the time went</h2>\n"
          "<svg class='phases' viewBox='0 0 1000 1' preserveAspectRatio='none'>",
          page);
    for (enum job_phase phase = PHASE_READ; phase <= PHASE_WRITE; phase++) {
        const double width = 1000 * seconds[phase] / total;
        fprintf(page, "<rect class='%s' x='%.1f' width='%.1f' height='1'/>", job_phase_name(phase),
                x, width);
        x += width;
    }
    fputs("</svg>\n<ul class='legend'>", page);
    for (enum job_phase phase = PHASE_READ; phase <= PHASE_WRITE; phase++) {
        timeline_write_key(page, job_phase_name(phase), job_phase_name(phase));
        fprintf(page, " <b>%s</b>", text_seconds(seconds[phase]).text);
    }
    if (run->exchange.stripes > 0) {
        timeline_write_key(page, "stripe", "scatter, during map");
        fprintf(page, " <b>%s</b>", text_seconds(run->exchange.scatter_seconds).text);
    }
    timeline_write_key(page, "encode", "encode, during map");
    fprintf(page, " <b>%s</b></ul></section>\n",
            text_seconds(job_summary_encode_seconds(run)).text);
}

static void write_fact(void *page, const char *label, const char *text)
{
    fprintf(page, "<dt>%s<dd>", label);
    html_text(page, text);
    putc('\n', page);
}

static void write_facts(const struct job_summary *run, FILE *page)
{
    fputs("<section><h2>The job</h2><dl class='facts'>\n", page);
    job_summary_facts(run, write_fact, page);
    for (size_t i = 0; i < json_array_size(run->notes); i++)
        write_fact(page, "note", json_string_value(json_array_get(run->notes, i)));
    fputs("</dl></section>\n", page);
}

static void write_cell(FILE *page, const char *text)
{
    fputs("<td>", page);
    html_text(page, text ? text : "");
}

static void write_workers(const struct job_summary *run, FILE *page)
{
    if (run->worker_count == 0)
        return;
    fputs("<section><details><summary>Each worker</summary><table>\n"
          "<tr><th>Worker<th>Host<th>Kernel<th>Results<th>Stripes<th>Windows<th>Standing"
          "<th>Why it left, or was served\n",
          page);
    for (size_t i = 0; i < run->worker_count; i++) {
        const struct worker_record *worker = &run->workers[i];

        fprintf(page, "<tr><td>%" PRIu32, worker->number);
        write_cell(page, worker->local ? "local" : worker->host);
        write_cell(page, worker->kernel);
        fprintf(page, "<td>%" PRIu32 "<td>%" PRIu32 "<td>%" PRIu32 "<td>%s", worker->results,
                worker->stripes, worker->windows,
                worker->stalled && worker->standing < WORKER_LOST ? "stalled"
                                                                  : standings[worker->standing]);
        write_cell(page, worker->reason ? worker->reason : worker->served);
        putc('\n', page);
    }
    fputs("</table></details></section>\n", page);
}

static void write_run(const struct job_summary *run, FILE *page)
{
    fputs("<article>\n", page);
    write_heading(run, page);
    write_counters(run, page);
    fputs("<section><h2>Timeline</h2>\n", page);
    timeline_write(run, page);
    fputs("</section>\n", page);
    write_phases(run, page);
    write_facts(run, page);
    write_workers(run, page);
    fputs("</article>\n", page);
}

void job_report_write(const struct job_summary *summary, FILE *page)
{
    fputs("<!DOCTYPE html>\n<html lang='en'>\n<meta charset='utf-8'>\n"
          "<meta http-equiv='Content-Security-Policy' "
          "content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
          "<meta name='viewport' content='width=device-width, initial-scale=1'>\n<title>",
          page);
    write_name(summary, page);
    fprintf(page, " - agdmm</title>\n<style>\n%s</style>\n<body>\n%s", style, hatching);

    for (const struct job_summary *run = summary; run; run = run->earlier)
        write_run(run, page);
    fputs("<footer>Written by agdmm " AGDMM_RELEASE " from the job's event log. Point at a bar to "
          "see its share and its times.</footer>\n</body>\n</html>\n",
          page);
}

agdmm_status job_report_save(const struct job_summary *summary, const char *path)
{
    char *bytes = NULL;
    size_t size = 0;
    FILE *page = open_memstream(&bytes, &size);

    if (!page)
        return FAIL_ERRNO(AGDMM_NO_MEMORY, "%s", path);
    job_report_write(summary, page);

    const bool whole = !ferror(page);
    agdmm_status status;
    if (fclose(page) == 0 && whole && bytes)
        status = atomic_file_save(path, 0, bytes, size);
    else
        status = FAIL(AGDMM_NO_MEMORY, "%s: out of memory for the report", path);
    free(bytes);
    return status;
}
