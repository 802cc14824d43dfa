#include "job/report/timeline.h"

#include <inttypes.h>
#include <math.h>

#include "base/sizes.h"
#include "base/text.h"
#include "job/report/html.h"

/* In pixels. Lanes grow thinner as workers grow many, down to what can still be told apart. */
enum {
    WIDTH = 1080,
    PLOT_LEFT = 76,
    PLOT_RIGHT = WIDTH - 20,
    RANK_TOP = 48,
    RANK_BOTTOM = RANK_TOP + 84,
    TRACKER_TOP = RANK_BOTTOM + 16,
    TRACKER_HEIGHT = 20,
    ENCODER_TOP = TRACKER_TOP + TRACKER_HEIGHT + 3,
    ENCODER_HEIGHT = 10,
    LANES_TOP = ENCODER_TOP + ENCODER_HEIGHT + 14,
    LANES_HEIGHT = 480,
    THINNEST_LANE = 3,
    THICKEST_LANE = 30,
    LABEL_HEIGHT = 12,
    LETTER_WIDTH = 7
};

/* How tasks are drawn and explained. */
static const struct look {
    const char *style;
    const char *words;
    bool pale; /* so that a label on it is dark */
} looks[TASK_OUTCOME_COUNT] = {
    [TASK_USED] = {"used", "used", false},
    [TASK_SPARE] = {"spare", "redundant", true},
    [TASK_LATE] = {"late", "late", true},
    [TASK_LOST] = {"lost", "lost", false},
    [TASK_REJECTED] = {"rejected", "rejected", false},
    [TASK_CANCELLED] = {"behind", "cancelled", true},
    [TASK_BEHIND] = {"behind", "not needed", true},
    [TASK_OPEN] = {"behind", "unfinished", true},
};

static const struct look stalled_look = {"stalled", "stalled", false};

struct chart {
    const struct job_summary *run;
    FILE *page;
    double now;     /* where the run ends, or has got to */
    double map_end; /* workers have no part in what follows */
    double start;   /* of the time axis */
    double end;
    double lane_height;
    double bottom; /* of the last lane */
};

static struct look look_of(const struct job_summary *run, enum task_outcome outcome)
{
    if (outcome == TASK_OPEN && run->state == JOB_RUNNING)
        return (struct look){"behind", "under way", true};
    return looks[outcome];
}

static double task_end(const struct job_summary *run, const struct task_record *task)
{
    const double left = run->workers[job_summary_worker_index(run, task->worker)].left;

    if (task->ended >= 0)
        return task->ended;
    return left >= task->assigned ? left : job_summary_seconds(run);
}

static double span_end(const struct chart *chart, const struct time_span *span)
{
    return span->end < 0 ? chart->now : span->end;
}

/* The whole run, unless that would squeeze the workers into less than half of the picture. */
static void choose_axis(struct chart *chart)
{
    const struct span_list *phases = &chart->run->phases;
    const double first = chart->run->task_count > 0 ? chart->run->tasks[0].assigned : INFINITY;

    for (size_t i = 0; i < phases->count; i++)
        if (phases->spans[i].phase == PHASE_MAP ||
            (phases->spans[i].phase == PHASE_DECODE && chart->run->transfers.count > 0))
            chart->map_end = span_end(chart, &phases->spans[i]);

    const double work = chart->map_end - first;
    const bool zoom = work > 1e-5 && 2 * work < chart->now;
    chart->start = fmax(zoom ? first - 0.1 * work : 0, chart->run->rounds.folded_until);
    chart->end = zoom ? fmin(chart->map_end + 0.2 * work, chart->now) : fmax(chart->now, 1e-5);
}

static double x_of(const struct chart *chart, double time)
{
    const double part = (time - chart->start) / (chart->end - chart->start);

    return PLOT_LEFT + fmin(fmax(part, 0), 1) * (PLOT_RIGHT - PLOT_LEFT);
}

/* The least of 1, 2, 5, 10, 20, ..., on any scale, that reaches `least`. */
static double round_step(double least)
{
    const double power = pow(10, floor(log10(least)));

    return power * (least <= power ? 1 : least <= 2 * power ? 2 : least <= 5 * power ? 5 : 10);
}

static void write_axis(const struct chart *chart)
{
    const double length = chart->end - chart->start;
    const double unit = chart->end < 1 ? 1e-3 : length < 600 ? 1 : length < 36000 ? 60 : 3600;
    const char *name = unit < 1 ? "ms" : unit == 1 ? "s" : unit == 60 ? "min" : "h";
    const double step = round_step(length / unit / 10);
    const double first = ceil(chart->start / unit / step);

    for (int i = 0; i <= 10 && (first + i) * step * unit <= chart->end; i++) {
        const double tick = (first + i) * step;
        const double x = x_of(chart, tick * unit);

        fprintf(chart->page, "<path class='grid' d='M%.1f %dV%.1f'/>", x, RANK_TOP - 6,
                chart->bottom + 4);
        fprintf(chart->page, "<text class='middle' x='%.1f' y='%d'>%.8g %s</text>", x,
                RANK_TOP - 12, tick, name);
        fprintf(chart->page, "<text class='middle' x='%.1f' y='%.1f'>%.8g %s</text>\n", x,
                chart->bottom + 18, tick, name);
    }
}

static void write_label(const struct chart *chart, const char *style, double y, const char *text)
{
    fprintf(chart->page, "<text class='right %s' x='%d' y='%.1f'>%s</text>", style, PLOT_LEFT - 8,
            y + 3.5, text);
}

/* Opens a bar and its tooltip. The shortest stretch still shows, and long ones stand apart. */
static void open_bar(const struct chart *chart, const char *style, double start, double end,
                     double y, double height)
{
    const double x = x_of(chart, start);
    const double width = x_of(chart, end) - x;

    fprintf(chart->page, "<rect class='%s' x='%.1f' y='%.1f' width='%.1f' height='%.1f'><title>",
            style, x, y, width > 4 ? width - 0.8 : fmax(width, 1), height);
}

static void close_bar(const struct chart *chart, double start, double end)
{
    fprintf(chart->page, "\n%s, from %s</title></rect>\n", text_seconds(end - start).text,
            text_seconds(start).text);
}

/* The staircase of the rank, at `scale` pixels a step. */
static void open_rank_path(const struct chart *chart, const char *style, double scale)
{
    const struct rank_step *steps = chart->run->steps;

    fprintf(chart->page, "<path class='%s' d='M%d %d", style, PLOT_LEFT, RANK_BOTTOM);
    for (size_t i = 0; i < chart->run->step_count; i++)
        fprintf(chart->page, "H%.1fV%.1f", x_of(chart, steps[i].time),
                RANK_BOTTOM - steps[i].rank * scale);
    fprintf(chart->page, "H%d", PLOT_RIGHT);
}

static void write_rank(const struct chart *chart)
{
    const struct job_summary *run = chart->run;
    const uint32_t goal = run->determined >= 0 ? run->rank : job_summary_progress(run).needed;
    uint32_t top = goal > 0 ? goal : 1;

    for (size_t i = 0; i < run->step_count; i++)
        top = run->steps[i].rank > top ? run->steps[i].rank : top;

    const double scale = (double)(RANK_BOTTOM - RANK_TOP) / top;
    open_rank_path(chart, "under-rank", scale);
    fprintf(chart->page, "V%d'><title>rank %" PRIu32 " of %" PRIu32 "</title></path>\n",
            RANK_BOTTOM, run->rank, goal);
    open_rank_path(chart, "rank", scale);
    fputs("'/>\n", chart->page);

    struct phrase label;
    snprintf(label.text, sizeof label.text, "goal %" PRIu32, goal);
    if (goal > 0) {
        fprintf(chart->page, "<path class='goal' d='M%d %.1fH%d'/>", PLOT_LEFT,
                RANK_BOTTOM - goal * scale, PLOT_RIGHT);
        write_label(chart, "", RANK_BOTTOM - goal * scale, label.text);
    }
    write_label(chart, "strong", RANK_BOTTOM - 16, "rank");
    write_label(chart, "", RANK_BOTTOM, "0");
}

static void write_tracker(const struct chart *chart)
{
    const struct job_summary *run = chart->run;

    write_label(chart, "strong", TRACKER_TOP + TRACKER_HEIGHT / 2.0, "tracker");
    for (size_t i = 0; i < run->phases.count; i++) {
        const struct time_span *span = &run->phases.spans[i];
        const char *name = job_phase_name(span->phase);
        const double end = span_end(chart, span);
        const double left = x_of(chart, span->start);
        const double right = x_of(chart, end);

        if (end < chart->start || span->start > chart->end)
            continue;
        open_bar(chart, name, span->start, end, TRACKER_TOP, TRACKER_HEIGHT);
        fputs(name, chart->page);
        close_bar(chart, span->start, end);
        if (right - left > 6 * LETTER_WIDTH)
            fprintf(chart->page, "<text class='middle inside' x='%.1f' y='%d'>%s</text>",
                    (left + right) / 2, TRACKER_TOP + 14, name);
    }

    write_label(chart, "", ENCODER_TOP + ENCODER_HEIGHT / 2.0,
                run->transfers.count > 0 ? "its link" : "encode");
    for (size_t i = 0; i < run->encodings.count; i++) {
        const struct time_span *span = &run->encodings.spans[i];

        open_bar(chart, "encode", span->start, span->end, ENCODER_TOP, ENCODER_HEIGHT);
        fprintf(chart->page, "encoding share %" PRIu32, span->item);
        close_bar(chart, span->start, span->end);
    }
}

static double lane_top(const struct chart *chart, size_t index)
{
    return LANES_TOP + (double)index * chart->lane_height;
}

static double bar_height(const struct chart *chart)
{
    return chart->lane_height - fmax(chart->lane_height / 6, 0.6);
}

static void name_worker(const struct chart *chart, const struct worker_record *worker)
{
    fprintf(chart->page, "worker %" PRIu32, worker->number);
    if (worker->host && !worker->local) {
        fputs(" on ", chart->page);
        html_text(chart->page, worker->host);
    }
}

static void add_reason(const struct chart *chart, const char *reason)
{
    if (reason) {
        fputs(": ", chart->page);
        html_text(chart->page, reason);
    }
}

/* The worker's time in the job, and its number, where there is room for that. */
static void write_lane(const struct chart *chart, size_t index)
{
    const struct worker_record *worker = &chart->run->workers[index];
    const size_t stride = (size_t)round_step(fmax(LABEL_HEIGHT / chart->lane_height, 1));
    const double y = lane_top(chart, index);
    const double left = worker->left >= 0 ? worker->left : fmax(chart->map_end, worker->joined);
    struct phrase label;

    if (worker->joined >= 0) {
        open_bar(chart, "idle", worker->joined, left, y, bar_height(chart));
        name_worker(chart, worker);
        close_bar(chart, worker->joined, left);
    }
    snprintf(label.text, sizeof label.text, "%s%" PRIu32, index == 0 ? "worker " : "",
             worker->number);
    if (index % (stride > 2 ? 2 * stride : stride) == 0)
        write_label(chart, "", y + bar_height(chart) / 2, label.text);
}

/* On the tracker's link, and in the lane of its worker. A stripe leaves room there for a task. */
static void write_stripe_or_window(const struct chart *chart, const struct time_span *span)
{
    const bool is_stripe = span->phase == PHASE_MAP;
    const size_t index = job_summary_worker_index(chart->run, span->worker);
    const double tops[] = {ENCODER_TOP, lane_top(chart, index)};
    const double heights[] = {ENCODER_HEIGHT, bar_height(chart) / (is_stripe ? 2 : 1)};

    for (size_t i = 0; i < COUNT_OF(tops); i++) {
        open_bar(chart, is_stripe ? "stripe" : "window", span->start, span->end, tops[i],
                 heights[i]);
        fprintf(chart->page, is_stripe ? "stripe %" PRIu32 " to " : "window %" PRIu32 " from ",
                span->item);
        name_worker(chart, &chart->run->workers[index]);
        close_bar(chart, span->start, span->end);
    }
}

static bool has_begun(const struct job_summary *run, const struct task_record *task)
{
    return task->began >= 0 && task->began <= task_end(run, task);
}

double timeline_task_seconds(const struct job_summary *run, const struct task_record *task)
{
    return has_begun(run, task) ? task_end(run, task) - task->began : 0;
}

static void write_transfer(const struct chart *chart, const struct task_record *task)
{
    const size_t index = job_summary_worker_index(chart->run, task->worker);

    if (x_of(chart, task->began) - x_of(chart, task->assigned) < 1)
        return;
    open_bar(chart, "transfer", task->assigned, task->began, lane_top(chart, index),
             bar_height(chart));
    fprintf(chart->page, "share %" PRIu32 ", assigned and not begun", task->share);
    close_bar(chart, task->assigned, task->began);
}

static void write_task(const struct chart *chart, const struct task_record *task)
{
    const size_t index = job_summary_worker_index(chart->run, task->worker);
    const struct look look = job_summary_task_stalled(chart->run, task)
                                 ? stalled_look
                                 : look_of(chart->run, task->outcome);
    const double y = lane_top(chart, index);
    const double height = bar_height(chart);
    const double end = task_end(chart->run, task);
    const double began = has_begun(chart->run, task) ? task->began : task->assigned;

    open_bar(chart, look.style, began, end, y, height);
    name_worker(chart, &chart->run->workers[index]);
    fprintf(chart->page, ", share %" PRIu32 ", %s", task->share, look.words);
    add_reason(chart, task->reason);
    close_bar(chart, began, end);

    if (height >= LABEL_HEIGHT + 2 && x_of(chart, end) - x_of(chart, began) > 10 * LETTER_WIDTH)
        fprintf(chart->page, "<text class='inside%s' x='%.1f' y='%.1f'>share %" PRIu32 "</text>",
                look.pale ? " dark" : "", x_of(chart, began) + 6, y + height / 2 + 3.5,
                task->share);
}

/* A worker may be given its next share while it multiplies, so waiting is drawn under work. */
static void write_tasks(const struct chart *chart)
{
    const struct job_summary *run = chart->run;

    for (size_t i = 0; i < run->task_count; i++)
        (has_begun(run, &run->tasks[i]) ? write_transfer : write_task)(chart, &run->tasks[i]);
    for (size_t i = 0; i < run->task_count; i++)
        if (has_begun(run, &run->tasks[i]))
            write_task(chart, &run->tasks[i]);
}

/* A cross where a worker was lost. */
static void write_loss(const struct chart *chart, size_t index)
{
    const struct worker_record *worker = &chart->run->workers[index];
    const double size = fmin(fmax(bar_height(chart) - 2, 5), 10);

    if (worker->standing != WORKER_LOST)
        return;
    fprintf(chart->page, "<path class='cross' d='M%.1f %.1fl%.1f %.1fm0 %.1fl%.1f %.1f'><title>",
            x_of(chart, worker->left) - size / 2,
            lane_top(chart, index) + (bar_height(chart) - size) / 2, size, size, -size, -size,
            size);
    name_worker(chart, worker);
    fputs(" was lost", chart->page);
    add_reason(chart, worker->reason);
    fputs("</title></path>\n", chart->page);
}

static void write_determined(const struct chart *chart)
{
    const double x = x_of(chart, chart->run->determined);
    const double half_label = 13 * LETTER_WIDTH;

    if (chart->run->determined < 0)
        return;
    fprintf(chart->page, "<path class='determined' d='M%.1f %dV%.1f'/>", x, RANK_TOP - 6,
            chart->bottom + 4);
    fprintf(chart->page, "<path class='pointer' d='M%.1f 25l-4 -6h8z'/>", x);
    fprintf(chart->page, "<text class='middle strong' x='%.1f' y='14'>AB determined at %s</text>\n",
            fmin(fmax(x, half_label), WIDTH - half_label),
            text_seconds(chart->run->determined).text);
}

void timeline_write_key(FILE *page, const char *style, const char *words)
{
    fprintf(page, "<li><svg viewBox='0 0 14 14'><rect class='%s' width='14' height='14'/></svg>%s",
            style, words);
}

static void write_counted_key(FILE *page, const char *style, const char *words, uint64_t count)
{
    if (count == 0)
        return;
    timeline_write_key(page, style, words);
    fprintf(page, " <b>%" PRIu64 "</b>", count);
}

static void write_legend(const struct job_summary *run, FILE *page)
{
    static const enum task_outcome order[] = {TASK_USED, TASK_SPARE,    TASK_LATE,
                                              TASK_LOST, TASK_REJECTED, TASK_BEHIND,
                                              TASK_OPEN, TASK_CANCELLED};
    uint64_t stalled = 0;

    fputs("<ul class='legend'>", page);
    for (size_t i = 0; i < COUNT_OF(order); i++) {
        const struct look look = look_of(run, order[i]);
        uint64_t count = job_summary_tasks(run, order[i]);

        for (size_t index = 0; index < run->task_count; index++) {
            const struct task_record *task = &run->tasks[index];
            const bool is_stalled =
                task->outcome == order[i] && job_summary_task_stalled(run, task);
            count -= is_stalled;
            stalled += is_stalled;
        }
        write_counted_key(page, look.style, look.words, count);
    }
    write_counted_key(page, stalled_look.style, stalled_look.words, stalled);
    write_counted_key(page, "stripe", "stripes received", run->exchange.stripes);
    write_counted_key(page, "window", "windows decoded", run->exchange.windows);
    timeline_write_key(page, "transfer", "assigned, not begun");
    timeline_write_key(page, "idle", "idle");
    if (job_summary_workers(run, WORKER_LOST) > 0)
        fputs("<li><svg viewBox='0 0 14 14'><path class='cross' d='M3 3l8 8m0-8l-8 8'/></svg>"
              "worker lost",
              page);
    fputs("</ul>\n", page);
}

void timeline_write(const struct job_summary *run, FILE *page)
{
    const double lanes = (double)run->worker_count;
    struct chart chart = {
        .run = run,
        .page = page,
        .now = job_summary_seconds(run),
        .lane_height =
            fmin(fmax(floor(LANES_HEIGHT / fmax(lanes, 1)), THINNEST_LANE), THICKEST_LANE),
    };

    chart.bottom = lane_top(&chart, run->worker_count);
    choose_axis(&chart);
    write_legend(run, page);
    fprintf(page,
            "<div class='scroll'><svg class='timeline' viewBox='0 0 %d %.0f' role='img' "
            "aria-label='The rank, the tracker and each worker over time'>\n",
            WIDTH, chart.bottom + 26);
    write_axis(&chart);
    write_rank(&chart);
    write_tracker(&chart);
    for (size_t i = 0; i < run->worker_count; i++)
        write_lane(&chart, i);
    write_tasks(&chart);
    for (size_t i = 0; i < run->transfers.count; i++)
        write_stripe_or_window(&chart, &run->transfers.spans[i]);
    for (size_t i = 0; i < run->worker_count; i++)
        write_loss(&chart, i);
    write_determined(&chart);
    fputs("</svg></div>\n", page);
}
