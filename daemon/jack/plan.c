#include "daemon/jack/plan.h"

#include <stdio.h>
#include <string.h>

typedef PortName Namer(const JackConfig *jack, unsigned index);

static void list_ports(PortList *list, const JackConfig *jack, Namer *name_of, const char *word,
                       unsigned count)
{
    list->count = list->with_old = count;
    for (unsigned i = 0; i < count; i++) {
        PortPlan *port = &list->ports[i];
        port->name = name_of(jack, i);
        if (strcmp(port->name.text, name_of(&(JackConfig){0}, i).text) == 0)
            snprintf(port->pretty, sizeof port->pretty, "%s %u", word, i + 1);
        else
            memcpy(port->pretty, port->name.text, sizeof port->pretty);
    }
}

static bool has_port(const PortList *list, const char *name)
{
    for (unsigned i = 0; i < list->count; i++)
        if (strcmp(list->ports[i].name.text, name) == 0)
            return true;
    return false;
}

// A name with no colon is our own. A pattern with none may fit any port.
static char *full_name(Arena *arena, const JackPlan *plan, const char *client, const char *name)
{
    const bool is_own = has_port(&plan->inputs, name) || has_port(&plan->outputs, name);
    const size_t size = strlen(client) + strlen(name) + 2;
    char *full = ARENA_NEW(arena, char, size);
    if (full)
        snprintf(full, size, "%s%s%s", is_own ? client : "", is_own ? ":" : "", name);
    return full;
}

JackPlan *jack_plan_create(const char *client, const JackConfig *jack, const Chain *chain)
{
    const unsigned outputs = chain->output.format.channels;
    Arena arena = {0};
    JackPlan *plan = ARENA_NEW(&arena, JackPlan, 1);
    if (!plan)
        return NULL;
    plan->rate = (unsigned)chain->rate;
    list_ports(&plan->inputs, jack, jack_input_name, "Input", chain->inputs);
    list_ports(&plan->outputs, jack, jack_output_name, "Output", outputs);

    PairList *connect = &plan->connect;
    connect->count = jack->connect ? jack->connect->count : 0;
    connect->pairs = ARENA_NEW(&arena, PortPair, connect->count);
    for (unsigned i = 0; connect->pairs && i < connect->count; i++) {
        const Setting *ends = jack->connect->items[i].items;
        connect->pairs[i] = (PortPair){full_name(&arena, plan, client, ends[0].text),
                                       full_name(&arena, plan, client, ends[1].text)};
    }

    plan->paths = ARENA_NEW(&arena, Latency, (size_t)chain->inputs * outputs);
    bool fine = plan->paths != NULL;
    for (unsigned i = 0; fine && i < chain->inputs; i++)
        fine = chain_latency_from(chain, i, plan->paths + (size_t)i * outputs);
    for (unsigned i = 0; i < outputs; i++)
        plan->own[i] = chain_latency_at(chain, chain->output.outlets[i]);
    plan->arena = arena;
    if (fine)
        return plan;
    jack_plan_free(plan);
    return NULL;
}

void jack_plan_free(JackPlan *plan)
{
    if (plan)
        arena_free(&plan->arena);
}

static unsigned place_of(PortList *list, PortName name)
{
    unsigned place = 0;
    while (place < list->count && strcmp(list->ports[place].name.text, name.text) != 0)
        place++;
    if (place < list->count)
        return place;
    list->ports[list->with_old].name = name;
    return list->with_old++;
}

PortNames jack_port_names(const JackConfig *jack, const Chain *chain)
{
    PortNames names = {.input_count = chain->inputs, .output_count = chain->output.format.channels};
    for (unsigned i = 0; i < names.input_count; i++)
        names.inputs[i] = jack_input_name(jack, i);
    for (unsigned i = 0; i < names.output_count; i++)
        names.outputs[i] = jack_output_name(jack, i);
    return names;
}

void jack_plan_follow(JackPlan *plan, const PortNames *old, ChannelMap *map)
{
    for (unsigned i = 0; i < old->input_count; i++)
        map->inputs[i] = place_of(&plan->inputs, old->inputs[i]);
    for (unsigned i = 0; i < old->output_count; i++)
        map->outputs[i] = place_of(&plan->outputs, old->outputs[i]);
    map->output_count = plan->outputs.with_old;
}
