// Goes from one plan to the next: for a new server, a new rate, or a reload. No step waits, so
// cables are tended all the while, and a newer plan can follow one that is still warming up.
//
// The callbacks read one of two Ports while the other is filled in.
#include <math.h>
#include <string.h>

#include "daemon/base/log.h"
#include "daemon/jack/link_state.h"

static Ports *spare_ports(JackLink *link)
{
    return link->ports == link->room ? link->room + 1 : link->room;
}

const Ports *handover_newest(const JackLink *link)
{
    const Ports *ports = link->ports;
    if (link->stage != STAGE_PREPARED)
        return ports;
    return ports == link->room ? link->room + 1 : link->room;
}

static Ports *copy_to_spare(JackLink *link)
{
    const Ports *ports = link->ports;
    Ports *copy = spare_ports(link);
    *copy = (Ports){.plan = ports->plan,
                    .engine = ports->engine,
                    .input_count = ports->input_count,
                    .output_count = ports->output_count};
    memcpy(copy->inputs, ports->inputs, sizeof copy->inputs);
    memcpy(copy->outputs, ports->outputs, sizeof copy->outputs);
    return copy;
}

static void switch_to_spare(JackLink *link, Stage stage)
{
    link->retired = atomic_exchange(&link->ports, spare_ports(link));
    link->stage = stage;
}

// False while a callback may be using them.
static bool release_retired(JackLink *link)
{
    const Ports *ports = link->ports;
    if ((link->is_processing && !ports->is_played) || link->latency_readers)
        return false;
    ports_unregister_others(link, link->retired, ports);
    if (link->retired->plan != ports->plan)
        jack_plan_free(link->retired->plan);
    link->retired->plan = NULL;
    link->retired = NULL;
    return true;
}

// An engine that is being replaced falls silent with the one that was to replace it.
static void silence(JackLink *link)
{
    if (link->stage == STAGE_PREPARED)
        spare_ports(link)->engine = NULL;
    else
        copy_to_spare(link)->engine = NULL;
    switch_to_spare(link, STAGE_SILENCED);
}

static void ask_for_engine(JackLink *link)
{
    link->stage = STAGE_STEADY;
    link->asked_rate = link->rate;
    link_set_state(link, LINK_NEEDS_ENGINE);
}

static void prepare(JackLink *link, JackPlan *plan)
{
    const Ports *old = link->ports;
    Ports *ports = spare_ports(link);
    ports_inherit(ports, plan, old);
    link->ports_differ |= ports_register_missing(link, ports) ||
                          memcmp(old->inputs, ports->inputs, sizeof old->inputs) != 0 ||
                          memcmp(old->outputs, ports->outputs, sizeof old->outputs) != 0;
    const bool must_settle = link->stage == STAGE_WARMING;
    link->switch_at = link->cycles + (must_settle ? CYCLES_TO_SETTLE : 0);
    link->stage = STAGE_PREPARED;
    cables_configure(link, &plan->connect);
    cables_tend(link); // new ports are connected before they are faded in
}

// A port that is no longer written repeats its last period, so that must be a silent one.
static void trim(JackLink *link)
{
    Ports *ports = copy_to_spare(link);
    for (; ports->input_count > ports->plan->inputs.count; ports->input_count--)
        ports->inputs[ports->input_count - 1] = NULL;
    for (; ports->output_count > ports->plan->outputs.count; ports->output_count--)
        ports->outputs[ports->output_count - 1] = NULL;
    switch_to_spare(link, STAGE_TRIMMED);
}

// A port that changed direction could not have its name until now.
static void complete(JackLink *link)
{
    const unsigned missing = ports_register_missing(link, copy_to_spare(link));
    if (missing && link->ports_differ && link_is_alive(link))
        log_error("JACK has no room for %u of the ports, which stay silent; start it with a larger "
                  "--port-max",
                  missing);
    switch_to_spare(link, STAGE_COMPLETED);
}

static void finish(JackLink *link)
{
    link->stage = STAGE_STEADY;
    cables_release(link);
    cables_tend(link);
    if (link->state == LINK_STARTING)
        link_set_state(link, LINK_RUNNING);
    if (link->ports_differ)
        ports_describe(link);
    link->ports_differ = false;
    if (link_is_alive(link))
        jack_recompute_total_latencies(link->client);
}

static bool take_next_plan(JackLink *link)
{
    JackPlan *plan =
        link->state == LINK_NEEDS_ENGINE ? NULL : atomic_exchange(&link->next_plan, NULL);
    if (plan)
        prepare(link, plan);
    return plan != NULL;
}

// False if the next step must wait. A first engine takes over from none, and waits for no cycle.
static bool take_step(JackLink *link)
{
    const Ports *ports = link->ports;
    const bool is_first = link->state == LINK_STARTING;
    if (link->retired)
        return release_retired(link);
    if (ports->engine && ports->plan->rate != link->rate) {
        silence(link);
        return true;
    }
    switch (link->stage) {
    case STAGE_STEADY:
        if (link->state == LINK_NEEDS_ENGINE && link->asked_rate != link->rate) {
            link->asked_rate = link->rate;
            eventfd_write(link->event_fd, 1);
        }
        return take_next_plan(link);
    case STAGE_SILENCED:
        ask_for_engine(link);
        return true;
    case STAGE_PREPARED:
        if (link->cables.is_pulling || (int)(link->cycles - link->switch_at) < 0)
            return false;
        switch_to_spare(link, is_first ? STAGE_TRIMMED : STAGE_OFFERED);
        return true;
    case STAGE_OFFERED:
        if (!ports->is_played)
            return false;
        link->stage = STAGE_WARMING;
        link->is_replanning = false;
        eventfd_write(link->event_fd, 1);
        return true;
    case STAGE_WARMING:
        if (!ports->has_taken_over)
            return take_next_plan(link);
        trim(link);
        return true;
    case STAGE_TRIMMED:
        complete(link);
        return true;
    case STAGE_COMPLETED:
        finish(link);
        return true;
    }
    return false;
}

double handover_tend(JackLink *link)
{
    while (link_is_alive(link) && take_step(link))
        continue;
    return link->retired || link->stage != STAGE_STEADY ? GLANCE : INFINITY;
}

void handover_begin(JackLink *link)
{
    link->room[0] = (Ports){0};
    link->ports = link->room;
    link->stage = STAGE_SILENCED;
}

void handover_end(JackLink *link)
{
    link->retired = NULL;
    link->is_processing = false; // closing cancels a callback wherever it is
    link->latency_readers = 0;
    if (link->room[1].plan != link->room[0].plan)
        jack_plan_free(link->room[1].plan);
    jack_plan_free(link->room[0].plan);
    link->room[0].plan = link->room[1].plan = NULL;
}
