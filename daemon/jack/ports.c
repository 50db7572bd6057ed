// Makes a plan's ports. Across a reload, a port that keeps its name is the same port, and so
// keeps its connections.
#include <jack/metadata.h>
#include <stdio.h>
#include <string.h>

#include "daemon/base/log.h"
#include "daemon/jack/link_state.h"

static const double GLANCE = 0.005; // seconds; the audio thread cannot wake us

static jack_port_t *port_named(jack_port_t *const *ports, const PortList *list, unsigned count,
                               const char *name)
{
    for (unsigned i = 0; i < count; i++)
        if (strcmp(list->ports[i].name.text, name) == 0)
            return ports[i];
    return NULL;
}

// Returns how many are still missing.
static unsigned register_missing(const JackLink *link, Ports *ports)
{
    const JackPlan *plan = ports->plan;
    unsigned missing = 0;
    for (unsigned i = 0; i < plan->inputs.count + plan->outputs.count && link_is_alive(link); i++) {
        const bool is_input = i < plan->inputs.count;
        const unsigned index = is_input ? i : i - plan->inputs.count;
        jack_port_t **port = is_input ? &ports->inputs[index] : &ports->outputs[index];
        if (!*port)
            *port = jack_port_register(
                link->client, (is_input ? &plan->inputs : &plan->outputs)->ports[index].name.text,
                JACK_DEFAULT_AUDIO_TYPE, is_input ? JackPortIsInput : JackPortIsOutput, 0);
        missing += !*port;
    }
    return missing;
}

static void tell_missing(const JackLink *link, unsigned missing)
{
    if (missing && link_is_alive(link))
        log_error("JACK has no room for %u of the ports, which stay silent; start it with a larger "
                  "--port-max",
                  missing);
}

void ports_open(JackLink *link, JackPlan *plan)
{
    link->room[0] = (Ports){
        .plan = plan, .input_count = plan->inputs.count, .output_count = plan->outputs.count};
    tell_missing(link, register_missing(link, &link->room[0]));
    link->ports = &link->room[0];
}

// JACK's database may be another user's, and patchbays work without it, so failures are ignored.
static void describe(const JackLink *link, jack_port_t *const *ports, const PortList *list)
{
    for (unsigned i = 0; i < list->count && link_is_alive(link); i++) {
        char order[16];
        snprintf(order, sizeof order, "%u", i + 1);
        if (!ports[i])
            continue;
        const jack_uuid_t port = jack_port_uuid(ports[i]);
        jack_set_property(link->client, port, JACK_METADATA_PRETTY_NAME, list->ports[i].pretty,
                          "text/plain");
        jack_set_property(link->client, port, JACK_METADATA_ORDER, order,
                          "http://www.w3.org/2001/XMLSchema#integer");
    }
}

void ports_describe(JackLink *link)
{
    const Ports *ports = link->ports;
    describe(link, ports->inputs, &ports->plan->inputs);
    describe(link, ports->outputs, &ports->plan->outputs);
}

// False if the server goes first: both sets of ports may then be in use until the client closes.
static bool switch_to(JackLink *link, Ports *ports)
{
    link->ports = ports;
    while (link_is_alive(link) && (link->played != ports || link->latency_readers ||
                                   !engine_has_taken_over(ports->plan->engine)))
        link_doze(link, GLANCE);
    return link_is_alive(link);
}

static void unregister_from(const JackLink *link, jack_port_t *const *ports, unsigned first,
                            unsigned end)
{
    for (unsigned i = first; i < end && link_is_alive(link); i++)
        if (ports[i])
            jack_port_unregister(link->client, ports[i]);
}

void ports_replan(JackLink *link, JackPlan *plan)
{
    Ports *old = link->ports;
    Ports *both = old == link->room ? old + 1 : link->room;
    const bool renames = plan->inputs.with_old != plan->inputs.count ||
                         plan->outputs.with_old != plan->outputs.count;
    *both = (Ports){
        .plan = plan, .input_count = plan->inputs.with_old, .output_count = plan->outputs.with_old};
    for (unsigned i = 0; i < both->input_count; i++)
        both->inputs[i] = port_named(old->inputs, &old->plan->inputs, old->input_count,
                                     plan->inputs.ports[i].name.text);
    for (unsigned i = 0; i < both->output_count; i++)
        both->outputs[i] = port_named(old->outputs, &old->plan->outputs, old->output_count,
                                      plan->outputs.ports[i].name.text);
    const bool differs = register_missing(link, both) || renames ||
                         memcmp(old->inputs, both->inputs, sizeof old->inputs) != 0 ||
                         memcmp(old->outputs, both->outputs, sizeof old->outputs) != 0;
    cables_configure(link, plan, false); // new ports are connected before they are faded in
    cables_tend(link);
    if (!switch_to(link, both))
        return;

    // A port that is no longer written repeats its last period, so that must be a silent one.
    for (const unsigned then = link->cycles;
         renames && link->cycles - then < 2 && link_is_alive(link);)
        link_doze(link, GLANCE);
    Ports *kept = old;
    jack_plan_free(old->plan);
    *kept = (Ports){
        .plan = plan, .input_count = plan->inputs.count, .output_count = plan->outputs.count};
    memcpy(kept->inputs, both->inputs, kept->input_count * sizeof(jack_port_t *));
    memcpy(kept->outputs, both->outputs, kept->output_count * sizeof(jack_port_t *));
    if (!switch_to(link, kept))
        return;
    unregister_from(link, both->inputs, kept->input_count, both->input_count);
    unregister_from(link, both->outputs, kept->output_count, both->output_count);
    if (differs) { // a port that changed direction could not have its name until now
        *both = *kept;
        tell_missing(link, register_missing(link, both));
        if (!switch_to(link, both))
            return;
        ports_describe(link);
    }
    jack_recompute_total_latencies(link->client);
}

void ports_forget(JackLink *link)
{
    link->ports = NULL;
    link->played = NULL;
    link->latency_readers = 0;
    if (link->room[1].plan != link->room[0].plan)
        jack_plan_free(link->room[1].plan);
    jack_plan_free(link->room[0].plan);
    link->room[0].plan = link->room[1].plan = NULL;
}
