// Makes a plan's ports. Across a reload, a port that keeps its name is the same port, and so
// keeps its connections.
#include <jack/metadata.h>
#include <stdio.h>
#include <string.h>

#include "daemon/jack/link_state.h"

// JACK1's library has no JACK_METADATA_ORDER.
static const char ORDER_KEY[] = "http://jackaudio.org/metadata/order";

static jack_port_t *port_named(jack_port_t *const *ports, const PortList *list, unsigned count,
                               const char *name)
{
    for (unsigned i = 0; i < count; i++)
        if (strcmp(list->ports[i].name.text, name) == 0)
            return ports[i];
    return NULL;
}

void ports_inherit(Ports *ports, JackPlan *plan, const Ports *old)
{
    *ports = (Ports){.plan = plan,
                     .engine = plan->engine,
                     .input_count = plan->inputs.with_old,
                     .output_count = plan->outputs.with_old};
    for (unsigned i = 0; old->plan && i < ports->input_count; i++)
        ports->inputs[i] = port_named(old->inputs, &old->plan->inputs, old->input_count,
                                      plan->inputs.ports[i].name.text);
    for (unsigned i = 0; old->plan && i < ports->output_count; i++)
        ports->outputs[i] = port_named(old->outputs, &old->plan->outputs, old->output_count,
                                       plan->outputs.ports[i].name.text);
    for (unsigned i = 0; i < 2 * MAX_CHANNELS; i++) {
        ports->is_fresh_input[i] = !ports->inputs[i];
        ports->is_fresh_output[i] = !ports->outputs[i];
    }
}

static bool is_at(const jack_port_t *port, const End *end)
{
    return port && jack_port_uuid(port) == end->id;
}

Standing ports_standing(const JackLink *link, const End *end)
{
    const Ports *ports = handover_newest(link);
    const size_t length = strlen(link->name);
    if (strncmp(end->name, link->name, length) != 0 || end->name[length] != ':')
        return PORT_FOREIGN;
    for (unsigned i = 0; i < ports->plan->inputs.count; i++)
        if (is_at(ports->inputs[i], end))
            return ports->is_fresh_input[i] ? PORT_FRESH : PORT_KEPT;
    for (unsigned i = 0; i < ports->plan->outputs.count; i++)
        if (is_at(ports->outputs[i], end))
            return ports->is_fresh_output[i] ? PORT_FRESH : PORT_KEPT;
    return PORT_LEAVING;
}

unsigned ports_register_missing(const JackLink *link, Ports *ports)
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

static void unregister_others(const JackLink *link, jack_port_t *const *old, unsigned old_count,
                              jack_port_t *const *kept, unsigned kept_count)
{
    for (unsigned i = 0; i < old_count && link_is_alive(link); i++) {
        unsigned place = 0;
        while (place < kept_count && kept[place] != old[i])
            place++;
        if (old[i] && place == kept_count)
            jack_port_unregister(link->client, old[i]);
    }
}

void ports_unregister_others(const JackLink *link, const Ports *old, const Ports *kept)
{
    unregister_others(link, old->inputs, old->input_count, kept->inputs, kept->input_count);
    unregister_others(link, old->outputs, old->output_count, kept->outputs, kept->output_count);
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
        jack_set_property(link->client, port, ORDER_KEY, order,
                          "http://www.w3.org/2001/XMLSchema#integer");
    }
}

void ports_describe(const JackLink *link)
{
    const Ports *ports = link->ports;
    describe(link, ports->inputs, &ports->plan->inputs);
    describe(link, ports->outputs, &ports->plan->outputs);
}
