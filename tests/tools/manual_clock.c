// Preloaded into weftd, stops the wall clock and JACK's clock where a test has set them.
//
// $MANUAL_CLOCK names a file that holds a Times, which the test changes while weftd runs. JACK
// goes on calling, and every period seems to begin at the same time. So a timed change lands on
// a known sample of some period, however late any thread runs.
#include <fcntl.h>
#include <jack/jack.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

// In microseconds. Only `period_start` changes.
typedef struct {
    _Atomic uint64_t period_start; // by JACK's clock
    uint64_t period_length;
    uint64_t into_period; // how far past `period_start` it is now
    uint64_t wall_ahead;  // the wall clock less JACK's
} Times;

static const Times *times;

__attribute__((constructor)) static void map_times(void)
{
    const char *path = getenv("MANUAL_CLOCK");
    const int file = path ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    times = mmap(NULL, sizeof *times, PROT_READ, MAP_SHARED, file, 0);
    if (times == MAP_FAILED)
        abort();
    close(file);
}

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)

jack_time_t jack_get_time(void)
{
    return times->period_start + times->into_period;
}

int jack_get_cycle_times(const jack_client_t *client, jack_nframes_t *frame, jack_time_t *start,
                         jack_time_t *next, float *length)
{
    *frame = jack_last_frame_time(client);
    *start = times->period_start;
    *next = *start + times->period_length;
    *length = (float)times->period_length;
    return 0;
}

// Other threads keep the real clock, since they give the kernel deadlines by it.
int clock_gettime(clockid_t clock, struct timespec *now)
{
    if (clock != CLOCK_REALTIME || !times || gettid() != getpid())
        return (int)syscall(SYS_clock_gettime, clock, now);
    const uint64_t wall = jack_get_time() + times->wall_ahead;
    *now = (struct timespec){(time_t)(wall / 1000000), (long)(wall % 1000000 * 1000)};
    return 0;
}

// NOLINTEND(readability-inconsistent-declaration-parameter-name)
