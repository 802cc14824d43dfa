#include "cli/job/progress.h"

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

static struct phrase bar_of(struct job_progress progress)
{
    char cells[BAR_WIDTH + 1] = {0};
    struct phrase bar;

    for (uint32_t i = 0; i < BAR_WIDTH; i++)
        cells[i] = i < progress.received * BAR_WIDTH / progress.needed ? '#' : '.';
    snprintf(bar.text, sizeof bar.text, " [%s]", cells);
    return bar;
}

static struct progress_line line_of(struct job_progress progress, enum progress_detail detail)
{
    static const char *const doing[] = {
        [PHASE_READ] = "reading",     [PHASE_MAP] = "multiplying", [PHASE_DECODE] = "decoding",
        [PHASE_VERIFY] = "verifying", [PHASE_WRITE] = "writing",
    };
    const double seconds = floor(progress.seconds);
    struct progress_line line;
    char workers[32] = "";

    if (detail >= DETAIL_WORKERS)
        snprintf(workers, sizeof workers, ", %" PRIu32 " worker%s", progress.workers,
                 text_plural(progress.workers));

    if (progress.phase != PHASE_MAP || progress.needed == 0)
        snprintf(line.text, sizeof line.text, "%s, %.0f s", doing[progress.phase], seconds);
    else if (detail == DETAIL_COUNTS)
        snprintf(line.text, sizeof line.text, "%" PRIu32 "/%" PRIu32 ", %.0f s", progress.received,
                 progress.needed, seconds);
    else
        snprintf(line.text, sizeof line.text, "%s%s %" PRIu32 " of %" PRIu32 " results%s, %.0f s",
                 doing[progress.phase], detail == DETAIL_BAR ? bar_of(progress).text : ",",
                 progress.received, progress.needed, workers, seconds);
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
