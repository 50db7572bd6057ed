// weftd with no command: the daemon's life, from its configuration to its last sample.
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <systemd/sd-daemon.h>
#include <unistd.h>

#include "daemon/base/clock.h"
#include "daemon/base/log.h"
#include "daemon/service/daemon.h"

// Seconds allowed on the way out, which is promised to take less than 2: to libjack, and in all.
static const double CLOSE_DEADLINE = 1.2, EXIT_DEADLINE = 1.9;

static void do_what_waits(Daemon *daemon)
{
    if (daemon->is_reload_due)
        daemon->is_reload_due = daemon_reload(daemon, &(Report){0}) == RELOAD_LATER;
    control_settle(daemon->control);
}

static void on_woken(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    Daemon *daemon = context;
    eventfd_read(daemon->event_fd, &(eventfd_t){0});
    daemon_tend_cables(daemon);
    daemon_follow_jack(daemon);
    do_what_waits(daemon);
}

static void on_signal(evutil_socket_t number, short what, void *context)
{
    Daemon *daemon = context;
    daemon->is_reload_due = number == SIGHUP;
    if (number == SIGHUP)
        on_woken(number, what, daemon);
    else
        daemon_stop(daemon, EXIT_FINE);
}

static void on_tick(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    Daemon *daemon = context;
    supervise(daemon);
    do_what_waits(daemon); // a reload may be waiting for a transition
    daemon_serve(daemon);
    daemon_tend_cables(daemon);
    state_tend(daemon->state, &daemon->setup);
}

static bool make_loop(Daemon *daemon)
{
    struct event_config *wishes = event_config_new();
    if (!wishes)
        return false;
    event_config_set_flag(wishes, EVENT_BASE_FLAG_PRECISE_TIMER | EVENT_BASE_FLAG_NO_CACHE_TIME);
    daemon->loop = event_base_new_with_config(wishes);
    event_config_free(wishes);
    daemon->event_fd = eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
    if (!daemon->loop || daemon->event_fd < 0)
        return false;

    signal(SIGPIPE, SIG_IGN); // libjack blocks it in one thread only
    signal(SIGXFSZ, SIG_IGN);
    daemon->events[0] =
        event_new(daemon->loop, daemon->event_fd, EV_READ | EV_PERSIST, on_woken, daemon);
    daemon->events[1] = evsignal_new(daemon->loop, SIGTERM, on_signal, daemon);
    daemon->events[2] = evsignal_new(daemon->loop, SIGINT, on_signal, daemon);
    daemon->events[3] = evsignal_new(daemon->loop, SIGHUP, on_signal, daemon);
    daemon->ticker = event_new(daemon->loop, -1, EV_PERSIST, on_tick, daemon);
    for (size_t i = 0; i < COUNT_OF(daemon->events); i++)
        if (!daemon->ticker || !daemon->events[i] || event_add(daemon->events[i], NULL) != 0)
            return false;
    return true;
}

static const char *variable(const char *name)
{
    const char *value = getenv(name);
    return value && *value ? value : NULL;
}

// NULL if there is to be none.
static const char *state_folder(const Daemon *daemon, char room[PATH_MAX])
{
    const char *name = daemon->config->jack.name;
    if (daemon->options->no_state || daemon->options->state)
        return daemon->options->state;
    if (variable("STATE_DIRECTORY")) // systemd may give several, parted by colons
        snprintf(room, PATH_MAX, "%.*s", (int)strcspn(variable("STATE_DIRECTORY"), ":"),
                 variable("STATE_DIRECTORY"));
    else if (variable("XDG_STATE_HOME"))
        snprintf(room, PATH_MAX, "%s/weft/%s", variable("XDG_STATE_HOME"), name);
    else if (variable("HOME"))
        snprintf(room, PATH_MAX, "%s/.local/state/weft/%s", variable("HOME"), name);
    else
        return NULL;
    return room;
}

static ExitStatus start(Daemon *daemon, Report *report)
{
    char room[PATH_MAX];
    const char *folder = state_folder(daemon, room);
    snprintf(daemon->name, sizeof daemon->name, "%s", daemon->config->jack.name);
    daemon->osc = daemon->config->osc;
    daemon->state = make_loop(daemon) ? state_open(folder, daemon->event_fd) : NULL;
    daemon->presets = daemon->state ? presets_open(folder, daemon->event_fd) : NULL;
    if (daemon->presets &&
        daemon_recall_cables(daemon, state_has_folder(daemon->state) ? folder : NULL)) {
        // Until JACK tells the rate, values are held for the one that they were saved at.
        const bool loaded = daemon_make_setup(daemon, &daemon->setup, daemon->config,
                                              state_rate(daemon->state, DEFAULT_RATE), report);
        log_report(report, daemon->options->config);
        if (!loaded)
            return EXIT_WRONG;
        if (!state_restore(daemon->state, daemon->setup.store))
            return EXIT_FAILED;
        daemon->is_serving_due = true;
        if (!daemon_open_control(daemon) || !daemon_serve(daemon))
            return EXIT_FAILED;
        lock_memory();
        daemon_tell_listening(daemon);
        daemon->jack = jack_link_start(daemon->name, daemon->event_fd);
    }
    if (!daemon->jack) {
        log_error("cannot start: out of memory, threads or file descriptors");
        return EXIT_FAILED;
    }
    supervise_start(daemon);
    const struct timeval tick = to_timeval(daemon->supervision.tick);
    event_add(daemon->ticker, &tick);
    return EXIT_FINE;
}

// A stalled disk. Its files are whole all the same: the old ones or the new.
static void on_overdue(int number)
{
    (void)number;
    _exit(EXIT_FINE);
}

static void shut_down(Daemon *daemon)
{
    signal(SIGALRM, on_overdue);
    if (daemon->status == EXIT_FINE)
        setitimer(ITIMER_REAL, &(struct itimerval){.it_value = to_timeval(EXIT_DEADLINE)}, NULL);
    sd_notify(0, "STOPPING=1");
    daemon_fade_out(daemon);
    daemon_close_cables(daemon);
    state_close(daemon->state, daemon->jack ? &daemon->setup : NULL);
    daemon_stop_serving(daemon);
    daemon_close_control(daemon);
    presets_close(daemon->presets);
    if (!jack_link_stop(daemon->jack, CLOSE_DEADLINE)) {
        log_warning("JACK does not answer; leaving without closing the client");
        _exit((int)daemon->status);
    }
    for (size_t i = 0; i < COUNT_OF(daemon->events); i++)
        if (daemon->events[i])
            event_free(daemon->events[i]);
    if (daemon->ticker)
        event_free(daemon->ticker);
    if (daemon->loop)
        event_base_free(daemon->loop);
    if (daemon->event_fd >= 0)
        close(daemon->event_fd);
    setup_destroy(&daemon->setup);
    config_free(daemon->config);
    alarm(0);
}

ExitStatus command_run(const Options *options)
{
    Report report = {0};
    Daemon daemon = {
        .options = options, .event_fd = -1, .config = config_load(options->config, &report)};
    daemon.status = daemon.config ? start(&daemon, &report) : EXIT_WRONG;
    log_report(&report, options->config);
    if (daemon.status == EXIT_FINE)
        event_base_dispatch(daemon.loop);
    shut_down(&daemon);
    return daemon.status;
}
