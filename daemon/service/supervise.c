// Watches the daemon's own health, and tells systemd.
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <systemd/sd-daemon.h>

#include "daemon/base/clock.h"
#include "daemon/base/log.h"
#include "daemon/service/daemon.h"

// Seconds. Time is counted in ticks, so that being stopped ourselves is not taken for a hang.
static const double TICK = 0.2, STALL = 2, HANG = 8;

void supervise_start(Daemon *daemon)
{
    Supervision *own = &daemon->supervision;
    uint64_t microseconds = 0;
    if (sd_watchdog_enabled(0, &microseconds) > 0)
        own->watchdog_interval = (double)microseconds / 2e6;
    own->tick = own->watchdog_interval > 0
                    ? own->watchdog_interval / ceil(own->watchdog_interval / TICK)
                    : TICK;
    sd_notify(0, "READY=1");
}

static void tell_status(Daemon *daemon, const LinkStatus *jack)
{
    Supervision *own = &daemon->supervision;
    char status[sizeof own->status] = "Waiting for JACK";
    if (own->is_stalled)
        snprintf(status, sizeof status, "JACK has stopped calling");
    else if (daemon->unfit_rate)
        snprintf(status, sizeof status, "Silent: the chain cannot play at JACK's %u Hz",
                 daemon->unfit_rate);
    else if (jack->state == LINK_RUNNING)
        snprintf(status, sizeof status,
                 "Playing at %u Hz, %u frames, %s real-time priority; %u xruns", jack->rate,
                 jack->period, jack->realtime ? "with" : "WITHOUT", jack->xruns);
    if (strcmp(status, own->status) != 0)
        sd_notifyf(0, "STATUS=%s", status);
    memcpy(own->status, status, sizeof status);
}

void supervise(Daemon *daemon)
{
    Supervision *own = &daemon->supervision;
    const LinkStatus jack = jack_link_status(daemon->jack);
    const bool was_stalled = own->is_stalled;
    const bool has_client = jack.state != LINK_WAITING && jack.state != LINK_CLOSING;
    own->idle = has_client && jack.cycles == own->cycles ? own->idle + own->tick : 0;
    own->hung = jack.beats == own->beats ? own->hung + own->tick : 0;
    own->cycles = jack.cycles;
    own->beats = jack.beats;
    // A server that stalled before we came leaves us hanging in the opening of our client.
    own->is_stalled = (has_client ? own->idle : own->hung) + own->tick / 2 >= STALL;

    if (own->is_stalled && !was_stalled)
        log_warning("JACK has stopped calling; is its sound card unplugged, or is it frozen?");
    if (was_stalled && !own->is_stalled && has_client)
        log_info("JACK is calling again");
    if (own->hung >= HANG) {
        log_error("JACK has not answered for %.0f s; exiting, to be started afresh", HANG);
        daemon_stop(daemon, EXIT_FAILED);
    }
    tell_status(daemon, &jack);
    if (own->watchdog_interval > 0 && !own->is_stalled &&
        steady_clock() + own->tick / 2 >= own->watchdog_time) {
        own->watchdog_time = steady_clock() + own->watchdog_interval;
        sd_notify(0, "WATCHDOG=1");
    }
}

// Under a small limit mlockall() succeeds, and later allocations fail. So first see, on address
// space that is never touched, whether there is room for the largest graph.
void lock_memory(void)
{
    const size_t size = 2 * MAX_GRAPH_BYTES;
    void *trial = mmap(NULL, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    const bool has_room = trial != MAP_FAILED && mlock2(trial, size, MLOCK_ONFAULT) == 0;
    if (trial != MAP_FAILED)
        munmap(trial, size);
    if (!has_room || mlockall(MCL_CURRENT | MCL_FUTURE | MCL_ONFAULT) != 0)
        log_warning("memory cannot be locked, so swapping may cause xruns; set "
                    "LimitMEMLOCK=infinity in the unit, or "
                    "memlock unlimited in /etc/security/limits.d");
}
