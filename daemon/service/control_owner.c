// The daemon as the control core's owner: the system's clocks, JACK's state, and a timer.
#include "daemon/base/clock.h"
#include "daemon/base/log.h"
#include "daemon/service/daemon.h"

static double clock_now(void *context, ClockKind kind)
{
    (void)context;
    if (kind == ENGINE_TIME)
        return jack_link_now();
    return kind == TAG_TIME ? wall_clock() : steady_clock();
}

static Playback playback(void *context)
{
    const Daemon *daemon = context;
    const LinkStatus jack = daemon->jack ? jack_link_status(daemon->jack) : (LinkStatus){0};
    return (Playback){.is_running = jack.state == LINK_RUNNING,
                      .is_stalled = daemon->supervision.is_stalled,
                      .is_realtime = jack.realtime,
                      .rate = jack.rate,
                      .is_unfit = daemon->unfit_rate != 0,
                      .period = jack.period,
                      .xruns = jack.xruns,
                      .load = jack.load};
}

// A timer that is no longer needed is left to run out, which does no harm.
static void set_timer(void *context, double seconds)
{
    const Daemon *daemon = context;
    if (isfinite(seconds)) {
        const struct timeval timeout = to_timeval(seconds);
        evtimer_add(daemon->control_timer, &timeout);
    }
}

static void on_timer(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    const Daemon *daemon = context;
    control_settle(daemon->control);
}

static ReloadResult reload(void *context, Report *report)
{
    return daemon_reload(context, report);
}

static uint64_t count_dropped(void *context)
{
    const Daemon *daemon = context;
    return udp_dropped(daemon->server->udp);
}

static const PairList *hand_cables(void *context)
{
    const Daemon *daemon = context;
    return &daemon->hand_cables->cables;
}

static unsigned forget_cables(void *context, const PortPair *cable)
{
    return daemon_forget_cables(context, cable);
}

bool daemon_open_control(Daemon *daemon)
{
    const Owner owner = {daemon,        clock_now,   playback,     set_timer,    reload,
                         count_dropped, hand_cables, daemon->name, forget_cables};
    daemon->control_timer = evtimer_new(daemon->loop, on_timer, daemon);
    if (daemon->control_timer)
        daemon->control =
            control_open((ControlParts){owner, &daemon->setup, daemon->presets, &daemon->osc,
                                        .config_path = daemon->options->config});
    if (!daemon->control) {
        log_error("out of memory");
        return false;
    }
    daemon->server = server_open(daemon->loop, &daemon->osc, daemon->control);
    return daemon->server != NULL;
}

void daemon_close_control(Daemon *daemon)
{
    server_close(daemon->server);
    control_close(daemon->control);
    if (daemon->control_timer)
        event_free(daemon->control_timer);
}
