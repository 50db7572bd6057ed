// Reads the configuration again. All of the new is made before any of the old is touched, so a
// failure at any step leaves the old chain playing.
#include <stdlib.h>
#include <string.h>

#include "daemon/base/log.h"
#include "daemon/saved/carry.h"
#include "daemon/service/daemon.h"

// The sockets, the JACK client and the state folder stay as they are.
static void keep_identity(const Daemon *daemon, Config *config, Report *report)
{
    const OscConfig *osc = &daemon->config->osc;
    if (strcmp(config->jack.name, daemon->name) != 0)
        report_warning(report, 0, "the new jack.name takes effect at the next start");
    if (config->osc.port != osc->port || !host_equal(&config->osc.host, &osc->host))
        report_warning(report, 0, "the new osc.host and osc.port take effect at the next start");
    if (config->http.port == osc->port)
        config->http.port = daemon->http_port;
    config->osc.host = osc->host;
    config->osc.port = osc->port;
}

static bool hand_over(Daemon *daemon, const Config *config, const Setup *setup, Report *report)
{
    ChannelMap map;
    JackPlan *plan = jack_plan_create(daemon->name, &config->jack, setup->store->chain);
    if (!plan)
        return report_no_memory(report);
    if (!changer_plays_earlier_chain(daemon->setup.playing->changer))
        daemon->heard_ports = jack_port_names(&daemon->config->jack, daemon->setup.store->chain);
    jack_plan_follow(plan, &daemon->heard_ports, &map);
    if (!setup_take_over(setup, &daemon->setup, &map, report)) {
        jack_plan_free(plan);
        return false;
    }
    plan->engine = setup_engine(setup);
    jack_link_replan(daemon->jack, plan);
    return true;
}

static bool make_setup(const Daemon *daemon, Setup *setup, const Config *config, Report *report)
{
    const double rate = daemon->setup.store->chain->rate;
    const bool has_engine = setup_engine(&daemon->setup) != NULL;
    if (has_engine ? setup_for_jack(setup, config, rate, report)
                   : daemon_make_setup(daemon, setup, config, rate, report))
        return true;
    if (!report->no_memory && !has_engine)
        report_warning(report, 0, "nothing is playing, so the file was judged at %.0f Hz",
                       (double)DEFAULT_RATE);
    else if (!report->no_memory && rate != DEFAULT_RATE) // where weftd check may well pass it
        report_warning(report, 0, "the file was judged at JACK's rate of %.0f Hz", rate);
    return false;
}

static bool replace(Daemon *daemon, Report *report)
{
    Setup setup = {0};
    char *unused = NULL;
    Config *config = config_load(daemon->options->config, report);
    if (!config || !make_setup(daemon, &setup, config, report) ||
        !carry_values(setup.store, &daemon->setup, &unused, report) ||
        !(setup_engine(&daemon->setup) ? hand_over(daemon, config, &setup, report)
                                       : setup_fits(&setup, report))) {
        setup_destroy(&setup);
        config_free(config);
        free(unused);
        return false;
    }
    if (unused)
        state_keep_unused(daemon->state, unused);
    free(unused);
    keep_identity(daemon, config, report);
    daemon->osc = config->osc;
    setup_destroy(&daemon->setup);
    config_free(daemon->config);
    daemon->setup = setup;
    daemon->config = config;
    daemon_rebind(daemon);
    return true;
}

ReloadResult daemon_reload(Daemon *daemon, Report *report)
{
    daemon_follow_jack(daemon);
    const LinkStatus jack = jack_link_status(daemon->jack);
    Changer *changer = daemon->setup.playing->changer;
    if (changer &&
        (jack.state != LINK_RUNNING || jack.is_replanning || !changer_begin_reload(changer)))
        return RELOAD_LATER;

    const bool replaced = replace(daemon, report);
    if (changer && !replaced)
        changer_cancel_reload(changer);
    Report logged = *report;
    log_report(&logged, daemon->options->config);
    if (replaced)
        log_info("reloaded %s", daemon->options->config);
    else
        log_error("not reloaded; the old chain plays on");
    return replaced ? RELOAD_DONE : RELOAD_FAILED;
}
