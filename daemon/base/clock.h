// The time, in seconds.
#pragma once

#include <math.h>
#include <sys/time.h>
#include <time.h>

static inline double read_clock(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

// Since 1970; the clock of time tags. It can be set back.
static inline double wall_clock(void)
{
    return read_clock(CLOCK_REALTIME);
}

static inline double steady_clock(void)
{
    return read_clock(CLOCK_MONOTONIC);
}

static inline struct timespec to_timespec(double seconds)
{
    seconds = fmax(seconds, 0);
    return (struct timespec){(time_t)seconds, (long)((seconds - floor(seconds)) * 1e9)};
}

static inline struct timeval to_timeval(double seconds)
{
    const struct timespec time = to_timespec(seconds);
    return (struct timeval){time.tv_sec, time.tv_nsec / 1000};
}
