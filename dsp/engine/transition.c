// Weaves the schedules of two graphs into one.
#include "dsp/engine/transition.h"

#include <string.h>

#include "dsp/base/maths.h"

typedef struct {
    const TransitionPlan *plan;
    Transition *transition;
    Arena *arena;
} Weaver;

void channel_map_same(ChannelMap *map, const Chain *chain)
{
    for (unsigned i = 0; i < MAX_CHANNELS; i++)
        map->inputs[i] = map->outputs[i] = i;
    map->output_count = chain->output.format.channels;
}

size_t transition_most_crossings(const Chain *chain)
{
    size_t count = chain->output.format.channels;
    for (unsigned i = 0; i < chain->module_count; i++)
        for (unsigned s = 0; s < chain->modules[i].source_count; s++)
            count += chain->modules[i].sources[s].format.channels;
    return count;
}

static void add_step(const Weaver *weaver, Step step)
{
    Schedule *schedule = &weaver->transition->schedule;
    schedule->steps[schedule->step_count++] = step;
}

static void add_blend(const Weaver *weaver, Blend blend)
{
    Blend *kept = ARENA_NEW(weaver->arena, Blend, 1);
    if (kept) {
        *kept = blend;
        add_step(weaver, (Step){STEP_BLEND, NO_MODULE, .blend = kept});
    }
}

static void fill_planes(float **planes, Format format, Arena *arena)
{
    for (unsigned i = 0; planes && i < format_planes(format); i++)
        planes[i] = ARENA_NEW(arena, float, format.size ? format.size : PIECE);
}

static bool is_same_sound(const TransitionPlan *plan, Outlet old, Outlet outlet)
{
    if (old.module == CHAIN_INPUT || outlet.module == CHAIN_INPUT)
        return old.module == outlet.module && plan->map->inputs[old.channel] == outlet.channel;
    const Match match = plan->matches[outlet.module];
    return match.is_kept && match.twin == old.module && old.channel == outlet.channel;
}

// One channel of a wire, in one of the two graphs.
typedef struct {
    const Source *source;
    const Wire *wire;
    Place place;
} Side;

static float **planes_of(Side side)
{
    return side.wire->planes + (size_t)side.place.channel * format_parts(side.wire->format);
}

// An old module's wires, or the old output's, as the inherited trims leave them.
static const Wire *trim_wires(const Weaver *weaver, int module, const Wire *own, unsigned count)
{
    const Trims trims = weaver->transition->inherited;
    Wire *wires = trims_lower(trims, module) ? ARENA_NEW(weaver->arena, Wire, count) : NULL;
    for (unsigned i = 0; wires && i < count; i++) {
        const unsigned planes = format_planes(own[i].format);
        wires[i] = (Wire){own[i].format, ARENA_NEW(weaver->arena, float *, planes)};
        if (!wires[i].planes)
            return own;
        memcpy(wires[i].planes, own[i].planes, planes * sizeof(float *));
    }
    for (const Trim *trim = trims.items; wires && trim < trims.items + trims.count; trim++) {
        if (trim->place.module != module)
            continue;
        Format format = own[trim->place.input].format;
        format.channels = 1;
        float *const *in = planes_of((Side){.wire = &own[trim->place.input], .place = trim->place});
        float **out = planes_of((Side){.wire = &wires[trim->place.input], .place = trim->place});
        const bool is_first_here = *out == *in;
        if (is_first_here)
            fill_planes(out, format, weaver->arena);
        add_blend(weaver, (Blend){format, out, NULL, is_first_here ? in : out, &trim->ramp});
    }
    return wires ? wires : own;
}

static const Wire *old_inputs(const Weaver *weaver, int module)
{
    return trim_wires(weaver, module, weaver->transition->old->nodes[module].block.inputs,
                      weaver->plan->old_chain->modules[module].source_count);
}

static Outlet outlet_of(Side side)
{
    return side.source->outlets[side.place.channel];
}

// The inputs of a module that closes a loop are blended for both of its steps, with one trim.
static Trim *add_crossing(const Weaver *weaver, Side old, Side fresh)
{
    Transition *transition = weaver->transition;
    const bool closes_loop =
        fresh.place.module != NO_MODULE && transition->graph->nodes[fresh.place.module].closes_loop;
    for (unsigned i = 0; closes_loop && i < transition->crossing_count; i++)
        if (place_equal(transition->crossings[i].trim->place, old.place))
            return transition->crossings[i].trim;

    Trim *trim = &transition->trims.items[transition->trims.count++];
    *trim = (Trim){old.place, .ramp.to = 1, .target = 1};
    transition->crossings[transition->crossing_count++] =
        (Crossing){outlet_of(old), outlet_of(fresh), fresh.place.module, trim};
    return trim;
}

// Points `out` at planes that go over from the old side to the new. A signal that only steers
// its module is not heard, and must not be trimmed.
static void add_crossfade(const Weaver *weaver, float **out, Side old, Side fresh, bool is_heard)
{
    Transition *transition = weaver->transition;
    Format format = fresh.wire->format;
    format.channels = 1;
    if (is_same_sound(weaver->plan, outlet_of(old), outlet_of(fresh)) &&
        trims_factor(transition->inherited, old.place) == 1) {
        memcpy(out, planes_of(fresh), format_parts(format) * sizeof *out);
        return;
    }
    fill_planes(out, format, weaver->arena);
    float *const *from = planes_of(old);
    if (is_heard) {
        add_blend(weaver,
                  (Blend){format, out, NULL, from, &add_crossing(weaver, old, fresh)->ramp});
        from = out;
    }
    add_blend(weaver, (Blend){format, out, from, planes_of(fresh), &transition->fade});
}

static void crossfade_input(const Weaver *weaver, Wire *wire, const Wire *old_wire,
                            const Module *module, unsigned input)
{
    const Transition *transition = weaver->transition;
    const int twin = weaver->plan->matches[module->index].twin;
    for (unsigned channel = 0; channel < wire->format.channels; channel++) {
        const Side old = {&weaver->plan->old_chain->modules[twin].sources[input],
                          old_wire,
                          {twin, input, channel}};
        const Side fresh = {&module->sources[input],
                            &transition->graph->nodes[module->index].block.inputs[input],
                            {(int)module->index, input, channel}};
        add_crossfade(weaver, planes_of((Side){.wire = wire, .place = fresh.place}), old, fresh,
                      source_is_heard(module, fresh.source));
    }
}

// Only a new module's own input is faded in. A signal that was would sweep what it drives.
static void blend_inputs(const Weaver *weaver, Node *node, const Module *module)
{
    const Match match = weaver->plan->matches[module->index];
    const Wire *old = match.is_kept ? old_inputs(weaver, match.twin) : NULL;
    const Wire *own = node->block.inputs;
    Wire *wires = ARENA_NEW(weaver->arena, Wire, module->source_count);
    for (unsigned i = 0; wires && i < module->source_count; i++) {
        wires[i] = own[i];
        if (i && !match.is_kept)
            continue;
        wires[i].planes = ARENA_NEW(weaver->arena, float *, format_planes(own[i].format));
        if (!wires[i].planes)
            return;
        if (match.is_kept) {
            crossfade_input(weaver, &wires[i], &old[i], module, i);
        } else {
            fill_planes(wires[i].planes, own[i].format, weaver->arena);
            add_blend(weaver, (Blend){own[i].format, wires[i].planes, NULL, own[i].planes,
                                      &weaver->transition->entry});
        }
    }
    node->block.inputs = wires;
}

// The transition has a node of its own for each step, since its inputs are the blended ones.
static void add_new_step(const Weaver *weaver, StepKind kind, unsigned index)
{
    const Transition *transition = weaver->transition;
    const Match match = weaver->plan->matches[index];
    Node *node = ARENA_NEW(weaver->arena, Node, 1);
    if (!node)
        return;
    *node = transition->graph->nodes[index];
    blend_inputs(weaver, node, &weaver->plan->chain->modules[index]);
    add_step(weaver, (Step){kind, (int)index, .node = node});
    if (match.is_kept && kind == STEP_RUN) {
        const Wire *output = &node->block.output;
        add_blend(weaver,
                  (Blend){output->format, transition->old->nodes[match.twin].block.output.planes,
                          NULL, output->planes, &transition->unity});
    }
}

// An old module's level shows as its successor's, which may still be silent.
static void add_old_step(const Weaver *weaver, StepKind kind, unsigned index)
{
    const Transition *transition = weaver->transition;
    Node *node = ARENA_NEW(weaver->arena, Node, 1);
    if (!node)
        return;
    *node = transition->old->nodes[index];
    node->block.inputs = old_inputs(weaver, (int)index);
    add_step(weaver, (Step){kind, transition->successors[index], .node = node});
}

static void add_old_steps(const Weaver *weaver, StepKind kind, unsigned first, unsigned end)
{
    for (unsigned i = first; i < end; i++)
        if (kind == STEP_RUN || weaver->transition->old->nodes[i].closes_loop)
            add_old_step(weaver, kind, i);
}

// Kept modules come in the same order in both graphs, so each can wait for both of its inputs.
static void add_steps(const Weaver *weaver, StepKind kind)
{
    const Graph *graph = weaver->transition->graph;
    unsigned next_old = 0;
    for (unsigned i = 0; i < graph->node_count; i++) {
        const Match match = weaver->plan->matches[i];
        if (match.is_kept) {
            add_old_steps(weaver, kind, next_old, (unsigned)match.twin);
            next_old = (unsigned)match.twin + 1;
        }
        if (kind == STEP_RUN || graph->nodes[i].closes_loop)
            add_new_step(weaver, kind, i);
    }
    add_old_steps(weaver, kind, next_old, weaver->transition->old->node_count);
}

static void add_outputs(const Weaver *weaver)
{
    const TransitionPlan *plan = weaver->plan;
    Transition *transition = weaver->transition;
    const Format one = {.channels = 1};
    float **planes = transition->schedule.output.planes;
    Side old = {&plan->old_chain->output,
                trim_wires(weaver, NO_MODULE, &transition->old->schedule.output, 1),
                {.module = NO_MODULE}};
    Side fresh = {&plan->chain->output, &transition->graph->schedule.output, {.module = NO_MODULE}};
    for (; old.place.channel < old.wire->format.channels; old.place.channel++) {
        fresh.place.channel = plan->map->outputs[old.place.channel];
        float **out = &planes[fresh.place.channel];
        if (fresh.place.channel < fresh.wire->format.channels) {
            add_crossfade(weaver, out, old, fresh, true);
        } else { // this output goes away
            fill_planes(out, one, weaver->arena);
            add_blend(weaver, (Blend){one, out, planes_of(old), NULL, &transition->fade});
        }
    }
    for (fresh.place.channel = 0; fresh.place.channel < fresh.wire->format.channels;
         fresh.place.channel++) {
        float **out = &planes[fresh.place.channel];
        if (!*out) { // this output is new
            fill_planes(out, one, weaver->arena);
            add_blend(weaver, (Blend){one, out, NULL, planes_of(fresh), &transition->fade});
        }
    }
}

// All of it runs in pieces as short as the shortest loop's, so no loop needs a stretch of its own.
static void take_in(Schedule *schedule, const Schedule *part, const unsigned *places)
{
    for (const Inlet *inlet = part->inlets; inlet < part->inlets + part->inlet_count; inlet++)
        schedule->inlets[schedule->inlet_count++] =
            (Inlet){places ? places[inlet->input] : inlet->input, inlet->plane};
    for (unsigned i = 0; i < part->hop_count; i++)
        schedule_add_hop(schedule, part->hops[i]);
    for (unsigned i = 0; i < part->stretch_count; i++)
        schedule->stretches->piece = smaller(schedule->stretches->piece, part->stretches[i].piece);
}

static void note_twins(const Weaver *weaver)
{
    Transition *transition = weaver->transition;
    for (unsigned i = 0; i < transition->old->node_count; i++)
        transition->successors[i] = NO_MODULE;
    for (unsigned i = 0; i < transition->graph->node_count; i++) {
        const Match match = transition->matches[i] = weaver->plan->matches[i];
        const Node *node = &transition->graph->nodes[i];
        if (match.twin == NO_MODULE)
            continue;
        transition->successors[match.twin] = (int)i;
        if (!match.is_kept && node->type->resume)
            transition->resumptions[transition->resumption_count++] =
                (Resumption){node->type->resume, node->unit->state,
                             transition->old->nodes[match.twin].unit->state};
    }
}

static bool make_room(Weaver *weaver)
{
    Transition *transition = weaver->transition;
    const Schedule *old = &transition->old->schedule;
    const Schedule *fresh = &transition->graph->schedule;
    const unsigned modules = transition->graph->node_count;
    const unsigned outputs = weaver->plan->map->output_count;
    const size_t crossings = transition_most_crossings(weaver->plan->chain);
    const Trims abandoned = weaver->plan->abandoned ? weaver->plan->abandoned->trims : (Trims){0};
    // The inputs of a module that closes a loop are blended for both of its steps.
    const size_t blends = 2 * (2 * crossings + abandoned.count) + outputs;
    Arena *arena = weaver->arena;
    transition->schedule = (Schedule){
        .inlets = ARENA_NEW(arena, Inlet, old->inlet_count + fresh->inlet_count),
        .steps = ARENA_NEW(arena, Step, old->step_count + 3 * fresh->step_count + blends),
        .stretches = ARENA_NEW(arena, Stretch, 1),
        .stretch_count = 1,
        .hops = ARENA_NEW(arena, unsigned, old->hop_count + fresh->hop_count),
        .output = {{.channels = outputs}, ARENA_NEW(arena, float *, outputs)},
        .weights = fresh->weights,
    };
    transition->matches = ARENA_NEW(arena, Match, modules);
    transition->crossings = ARENA_NEW(arena, Crossing, crossings);
    transition->resumptions = ARENA_NEW(arena, Resumption, modules);
    transition->successors = ARENA_NEW(arena, int, transition->old->node_count);
    Trim *trims = ARENA_NEW(arena, Trim, abandoned.count + crossings);
    if (arena->status != ARENA_OK)
        return false;
    transition->trims = transition->inherited = (Trims){trims, trims_inherit(trims, abandoned)};
    return true;
}

Transition *transition_create(const TransitionPlan *plan, Graph *old, Graph *graph)
{
    Arena arena = {0};
    Transition *transition = ARENA_NEW(&arena, Transition, 1);
    if (!transition)
        return NULL;
    *transition = (Transition){
        .old = old,
        .graph = graph,
        .map = *plan->map,
        .warm_up = plan->warm_up,
        .entry = {0, 1, {0, (unsigned)ceil(QUICK_FADE * plan->chain->rate)}},
        .fade = {0, 1, {0, plan->fade}},
        .unity = {.to = 1},
        .arena = arena,
    };
    Weaver weaver = {plan, transition, &transition->arena};
    if (make_room(&weaver)) {
        Schedule *schedule = &transition->schedule;
        schedule->stretches->piece = PIECE;
        take_in(schedule, &graph->schedule, NULL);
        take_in(schedule, &old->schedule, plan->map->inputs);
        note_twins(&weaver);
        add_steps(&weaver, STEP_RUN);
        add_steps(&weaver, STEP_ABSORB);
        add_outputs(&weaver);
        schedule->stretches->end = schedule->step_count;
    }
    if (transition->arena.status != ARENA_OK) {
        transition_destroy(transition);
        return NULL;
    }
    arena_prefault(&transition->arena);
    return transition;
}

void transition_destroy(Transition *transition)
{
    if (transition)
        arena_free(&transition->arena);
}
