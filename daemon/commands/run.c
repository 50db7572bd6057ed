// weftd with no command: the daemon's life, from its configuration to its last sample.
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "daemon/clock.h"
#include "daemon/commands/options.h"
#include "daemon/log.h"
#include "daemon/osc/server.h"

// Seconds allowed on the way out, which is promised to take less than 2.
static const double FADE_DEADLINE = 0.5, CLOSE_DEADLINE = 1.2;

typedef struct {
    const Options *options;
    Config *config;
    Setup setup;
    struct event_base *loop;
    struct event *events[3];
    int event_fd; // the helper threads wake the loop with it
    Presets *presets;
    Server *server;
    JackLink *jack;
    bool is_playing;
    ExitStatus status;
} Daemon;

static void stop(Daemon *daemon, ExitStatus status)
{
    daemon->status = status;
    event_base_loopbreak(daemon->loop);
}

static bool make_setup(const Daemon *daemon, Setup *setup, double rate, Report *report)
{
    if (setup_create(setup, daemon->config, rate, report) &&
        jack_config_check(&daemon->config->jack, setup->store->chain, report))
        return true;
    setup_destroy(setup);
    return false;
}

static bool move_to_rate(Daemon *daemon, double rate, Report *report)
{
    Setup setup;
    if (!make_setup(daemon, &setup, rate, report))
        return false;
    store_carry_over(setup.store, daemon->setup.store);
    setup_destroy(&daemon->setup);
    daemon->setup = setup;
    server_rebind(daemon->server);
    return true;
}

// Each server gets a new engine, which is silent until the connections are made.
static void give_engine(Daemon *daemon, double rate)
{
    Report report = {0};
    const bool ready =
        (rate == daemon->setup.store->chain->rate || move_to_rate(daemon, rate, &report)) &&
        store_start_engine(daemon->setup.store, &report);
    if (report.count)
        log_info("at JACK's rate of %.0f Hz:", rate);
    log_report(&report, daemon->options->config);
    if (!ready) {
        stop(daemon, EXIT_WRONG);
        return;
    }
    engine_mute(daemon->setup.store->engine, true);
    jack_link_play(daemon->jack, daemon->setup.store->engine, daemon->setup.store->chain);
}

static void follow_jack(Daemon *daemon)
{
    const LinkStatus jack = jack_link_status(daemon->jack);
    if (daemon->is_playing != (jack.state == LINK_RUNNING)) {
        daemon->is_playing = !daemon->is_playing;
        if (daemon->is_playing)
            log_info("playing as JACK client \"%s\": %u Hz, %u frames, %s kernels",
                     daemon->config->jack.name, jack.rate, jack.period, kernels->name);
        else
            log_warning("the JACK server has gone");
    }
    if (jack.state == LINK_RUNNING)
        engine_mute(daemon->setup.store->engine, false);
    else if (jack.state == LINK_NEEDS_ENGINE)
        give_engine(daemon, jack.rate);
    else if (jack.state == LINK_WAITING)
        store_stop_engine(daemon->setup.store);
    else if (jack.state == LINK_FAILED)
        stop(daemon, EXIT_FAILED);
}

static void on_woken(evutil_socket_t fd, short what, void *context)
{
    (void)what;
    Daemon *daemon = context;
    eventfd_read(fd, &(eventfd_t){0});
    follow_jack(daemon);
    server_settle(daemon->server);
}

static void on_signal(evutil_socket_t number, short what, void *context)
{
    (void)number, (void)what;
    stop(context, EXIT_FINE);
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
    for (size_t i = 0; i < COUNT_OF(daemon->events); i++)
        if (!daemon->events[i] || event_add(daemon->events[i], NULL) != 0)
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

static bool start(Daemon *daemon)
{
    const OscConfig *osc = &daemon->config->osc;
    char room[PATH_MAX];
    daemon->presets =
        make_loop(daemon) ? presets_open(state_folder(daemon, room), daemon->event_fd) : NULL;
    if (daemon->presets) {
        daemon->server = server_open(
            (ServerParts){daemon->loop, osc, &daemon->setup, daemon->presets, &daemon->jack});
        if (!daemon->server)
            return false;
        log_info("listening for OSC on %s port %u", host_text(&osc->host).text, osc->port);
        daemon->jack = jack_link_start(&daemon->config->jack, daemon->event_fd);
    }
    if (!daemon->jack)
        log_error("cannot start: out of memory, threads or file descriptors");
    return daemon->jack != NULL;
}

static void fade_out(const Daemon *daemon)
{
    Engine *engine = daemon->setup.store->engine;
    const double deadline = steady_clock() + FADE_DEADLINE;
    engine_mute(engine, true);
    while (!engine_is_silent(engine) && steady_clock() < deadline)
        usleep(2000);
}

static void shut_down(Daemon *daemon)
{
    if (daemon->is_playing && daemon->setup.store->engine)
        fade_out(daemon);
    server_close(daemon->server);
    presets_close(daemon->presets);
    if (!jack_link_stop(daemon->jack, CLOSE_DEADLINE)) {
        log_warning("JACK does not answer; leaving without closing the client");
        _exit((int)daemon->status);
    }
    for (size_t i = 0; i < COUNT_OF(daemon->events); i++)
        if (daemon->events[i])
            event_free(daemon->events[i]);
    if (daemon->loop)
        event_base_free(daemon->loop);
    if (daemon->event_fd >= 0)
        close(daemon->event_fd);
    setup_destroy(&daemon->setup);
    config_free(daemon->config);
}

ExitStatus command_run(const Options *options)
{
    Daemon daemon = {.options = options, .event_fd = -1, .status = EXIT_WRONG};
    Report report = {0};
    daemon.config = config_load(options->config, &report);
    // Values can be set and read before JACK has told us the rate.
    const bool loaded = daemon.config && make_setup(&daemon, &daemon.setup, DEFAULT_RATE, &report);
    log_report(&report, options->config);
    if (loaded) {
        daemon.status = EXIT_FAILED;
        if (start(&daemon))
            event_base_dispatch(daemon.loop);
    }
    shut_down(&daemon);
    return daemon.status;
}
