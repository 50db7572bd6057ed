// Gives each JACK server an engine, and takes it back.
#include <stdlib.h>
#include <unistd.h>

#include "daemon/base/clock.h"
#include "daemon/base/log.h"
#include "daemon/saved/carry.h"
#include "daemon/service/daemon.h"
#include "daemon/values/glide.h"

static const double FADE_DEADLINE = 0.5; // seconds

bool daemon_make_setup(const Daemon *daemon, Setup *setup, const Config *config, double last_rate,
                       Report *report)
{
    const double likely_rates[] = {daemon->unfit_rate, last_rate};
    for (size_t i = 0; i < COUNT_OF(likely_rates); i++) {
        Report trial = *report;
        if (likely_rates[i] == 0 || likely_rates[i] == DEFAULT_RATE)
            continue;
        if (setup_for_jack(setup, config, likely_rates[i], &trial) || trial.no_memory) {
            *report = trial;
            return !trial.no_memory;
        }
    }
    return setup_for_jack(setup, config, DEFAULT_RATE, report);
}

static bool move_to_rate(Daemon *daemon, double rate, Report *report)
{
    Setup setup;
    char *unused = NULL;
    if (!setup_for_jack(&setup, daemon->config, rate, report) ||
        !carry_values(setup.store, &daemon->setup, &unused, report)) {
        setup_destroy(&setup);
        return false;
    }
    if (unused)
        state_keep_unused(daemon->state, unused);
    free(unused);
    setup_destroy(&daemon->setup);
    daemon->setup = setup;
    daemon_rebind(daemon);
    return true;
}

// The engine is new, and silent until the connections are made.
static void give_engine(Daemon *daemon, unsigned rate)
{
    Report report = {0};
    setup_stop(&daemon->setup);
    const bool ready =
        (rate == daemon->setup.store->chain->rate || move_to_rate(daemon, rate, &report)) &&
        setup_start(&daemon->setup, &report);
    const Store *store = daemon->setup.store;
    JackPlan *plan =
        ready ? jack_plan_create(daemon->name, &daemon->config->jack, store->chain) : NULL;
    if (ready && !plan)
        report_no_memory(&report);
    const bool no_memory = report.no_memory;
    if (report.count)
        log_info("at JACK's rate of %u Hz:", rate);
    log_report(&report, daemon->options->config);
    daemon->unfit_rate = plan ? 0 : rate;
    if (plan) {
        plan->engine = setup_engine(&daemon->setup);
        engine_start_muted(plan->engine);
        jack_link_play(daemon->jack, plan);
    } else if (no_memory) {
        daemon_stop(daemon, EXIT_FAILED);
    } else {
        log_error("the chain cannot play at %u Hz; staying silent until JACK has another rate, or "
                  "a reload mends it",
                  rate);
    }
}

static void tell_playing(Daemon *daemon, const LinkStatus *jack)
{
    log_info("playing as JACK client \"%s\": %u Hz, %u frames, %s kernels", daemon->name,
             jack->rate, jack->period, kernels->name);
    if (!jack->realtime && !daemon->told_realtime)
        log_warning("the audio thread has no real-time priority, so expect xruns; start JACK with "
                    "-R, and set "
                    "LimitRTPRIO=95 in the unit, or rtprio 95 in /etc/security/limits.d");
    daemon->told_realtime = !jack->realtime;
}

// The next engine starts at the store's values, and must not jump to the glide's end.
static void halt_glide(Daemon *daemon)
{
    if (glide_halt(daemon->setup.glide))
        daemon_rebind(daemon);
}

void daemon_follow_jack(Daemon *daemon)
{
    const LinkStatus jack = jack_link_status(daemon->jack);
    if (daemon->is_playing != (jack.state == LINK_RUNNING)) {
        daemon->is_playing = !daemon->is_playing;
        if (daemon->is_playing)
            tell_playing(daemon, &jack);
        else if (jack.state == LINK_NEEDS_ENGINE && jack.rate != daemon->setup.store->chain->rate)
            log_info("JACK's rate is now %u Hz", jack.rate);
        else
            log_warning("the JACK server has gone");
        if (!daemon->is_playing)
            halt_glide(daemon);
    }
    if (jack.state == LINK_RUNNING) {
        engine_mute(setup_engine(&daemon->setup), false);
    } else if (jack.state == LINK_NEEDS_ENGINE) {
        halt_glide(daemon);
        if (!daemon->unfit_rate || jack.rate != daemon->unfit_rate)
            give_engine(daemon, jack.rate);
    } else if (jack.state == LINK_WAITING) {
        daemon->unfit_rate = 0;
        halt_glide(daemon);
        setup_stop(&daemon->setup);
    } else if (jack.state == LINK_FAILED) {
        daemon_stop(daemon, EXIT_FAILED);
    }
}

void daemon_fade_out(const Daemon *daemon)
{
    Engine *engine = daemon->is_playing ? setup_engine(&daemon->setup) : NULL;
    const double deadline = steady_clock() + FADE_DEADLINE;
    if (engine)
        engine_mute(engine, true);
    while (engine && !engine_is_silent(engine) && steady_clock() < deadline)
        usleep(2000);
}
