#include "daemon/commands/progress.h"

#include <math.h>
#include <stdio.h>
#include <unistd.h>

#include "daemon/base/clock.h"

enum { WIDTH = 40 };
static const double REDRAW = 0.1; // seconds

Progress progress_start(void)
{
    const double now = steady_clock();
    return (Progress){.started = now, .drawn = isatty(STDERR_FILENO) ? now : INFINITY};
}

void progress_update(Progress *progress, double share)
{
    const double now = steady_clock();
    if (now - progress->drawn < REDRAW || !(share > 0))
        return;
    char bar[WIDTH + 1] = "";
    for (unsigned i = 0; i < WIDTH; i++)
        bar[i] = i < share * WIDTH ? '#' : '.';
    fprintf(stderr, "\r[%s] %3.0f%%  %.0f s left\033[K", bar, 100 * share,
            (now - progress->started) * (1 - share) / share);
    progress->drawn = now;
    progress->is_shown = true;
}

void progress_end(const Progress *progress)
{
    if (progress->is_shown)
        fputs("\r\033[K", stderr);
}
