#include "cli/progress.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/text.h"

enum {
    DEFAULT_COLUMNS = 80,
    BAR_WIDTH = 20
};

/* How much the line says in the map phase. Each level includes those before it. */
enum progress_detail {
    DETAIL_COUNTS,  /* "3/4, 2 s" */
    DETAIL_RESULTS, /* "multiplying, 3 of 4 results, 2 s" */
    DETAIL_WORKERS,
    DETAIL_BAR
};

struct progress_line {
    char text[160];
};

static bool line_is_drawn;

bool progress_can_be_shown(void)
{
    const char *terminal = getenv("TERM");

    return tcgetpgrp(STDERR_FILENO) == getpgrp() && !(terminal && strcmp(terminal, "dumb") == 0);
}

/* Some terminals wrap as soon as their last column is written, so that one stays free. */
static size_t usable_columns(void)
{
    struct winsize size;
    const bool known = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;

    return (size_t)(known ? size.ws_col : DEFAULT_COLUMNS) - 1;
}

static struct phrase bar_of(uint64_t done, uint64_t all)
{
    char cells[BAR_WIDTH + 1] = {0};
    struct phrase bar;

    for (uint32_t i = 0; i < BAR_WIDTH; i++)
        cells[i] = i < done * BAR_WIDTH / all ? '#' : '.';
    snprintf(bar.text, sizeof bar.text, " [%s]", cells);
    return bar;
}

/* "multiplying [#####...............] round 17 of 64, 52 s, about 2 min 30 s left" */
static struct progress_line line_of_rounds(struct job_progress progress,
                                           enum progress_detail detail)
{
    const struct phrase left =
        text_seconds(fmax(ceil(progress.expected_end - progress.seconds), 1));
    const uint64_t round = progress.rounds_finished + 1;
    struct progress_line line;

    if (detail == DETAIL_COUNTS)
        snprintf(line.text, sizeof line.text, "%" PRIu64 "/%" PRIu64 ", %s left", round,
                 progress.rounds, left.text);
    else
        snprintf(line.text, sizeof line.text,
                 "%s%.24s%sround %" PRIu64 " of %" PRIu64 ", %.0f s, about %.20s left",
                 detail >= DETAIL_WORKERS ? "multiplying" : "",
                 detail == DETAIL_BAR ? bar_of(progress.rounds_finished, progress.rounds).text : "",
                 detail >= DETAIL_WORKERS ? " " : "", round, progress.rounds,
                 floor(progress.seconds), left.text);
    return line;
}

/* What the phase under way counts. `all` is 0 if it counts nothing. */
struct progress_count {
    const char *doing;
    const char *things;
    uint32_t done;
    uint32_t all;
};

static struct progress_count count_of(struct job_progress progress)
{
    static const char *const doing[] = {
        [PHASE_READ] = "reading",     [PHASE_MAP] = "multiplying", [PHASE_DECODE] = "decoding",
        [PHASE_VERIFY] = "verifying", [PHASE_WRITE] = "writing",
    };

    if (progress.phase == PHASE_DECODE && progress.windows_written > 0)
        return (struct progress_count){"decoding", "windows", progress.windows_written,
                                       progress.windows};
    if (progress.phase != PHASE_MAP)
        return (struct progress_count){.doing = doing[progress.phase]};
    if (progress.received == 0 && progress.stripes_sent > 0 &&
        progress.stripes_sent < progress.stripes)
        return (struct progress_count){"scattering", "stripes", progress.stripes_sent,
                                       progress.stripes};
    return (struct progress_count){doing[PHASE_MAP], "results", progress.received, progress.needed};
}

static struct progress_line line_of(struct job_progress progress, enum progress_detail detail)
{
    const struct progress_count count = count_of(progress);
    const double seconds = floor(progress.seconds);
    struct progress_line line;
    char workers[32] = "";

    if (progress.expected_end > 0 && progress.rounds_finished < progress.rounds)
        return line_of_rounds(progress, detail);
    if (detail >= DETAIL_WORKERS)
        snprintf(workers, sizeof workers, ", %" PRIu32 " worker%s", progress.workers,
                 text_plural(progress.workers));

    if (count.all == 0)
        snprintf(line.text, sizeof line.text, "%s, %.0f s", count.doing, seconds);
    else if (detail == DETAIL_COUNTS)
        snprintf(line.text, sizeof line.text, "%" PRIu32 "/%" PRIu32 ", %.0f s", count.done,
                 count.all, seconds);
    else
        snprintf(line.text, sizeof line.text, "%s%.24s %" PRIu32 " of %" PRIu32 " %s%s, %.0f s",
                 count.doing, detail == DETAIL_BAR ? bar_of(count.done, count.all).text : ",",
                 count.done, count.all, count.things, workers, seconds);
    return line;
}

void progress_draw(struct job_progress progress)
{
    const size_t columns = usable_columns();
    enum progress_detail detail = DETAIL_BAR;

    while (detail > DETAIL_COUNTS && strlen(line_of(progress, detail).text) > columns)
        detail--;
    fprintf(stderr, "\r%.*s\033[K", (int)columns, line_of(progress, detail).text);
    line_is_drawn = true;
}

void progress_erase(void)
{
    if (line_is_drawn)
        fputs("\r\033[K", stderr);
    line_is_drawn = false;
}
