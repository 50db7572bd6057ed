// Joins the wires of a transition's two graphs, by trims, crossfades and fades in.
#include <string.h>

#include "dsp/engine/weaver.h"

static void add_blend(const Weaver *weaver, Blend blend)
{
    Blend *kept = ARENA_NEW(weaver->arena, Blend, 1);
    if (kept) {
        *kept = blend;
        weaver_add_step(weaver, (Step){STEP_BLEND, NO_MODULE, .blend = kept});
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

const Wire *blend_old_inputs(const Weaver *weaver, int module)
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
void blend_inputs(const Weaver *weaver, Node *node, const Module *module)
{
    const Match match = weaver->plan->matches[module->index];
    const Wire *old = match.is_kept ? blend_old_inputs(weaver, match.twin) : NULL;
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

void blend_back(const Weaver *weaver, const Node *node, int twin)
{
    const Transition *transition = weaver->transition;
    const Wire *output = &node->block.output;
    add_blend(weaver, (Blend){output->format, transition->old->nodes[twin].block.output.planes,
                              NULL, output->planes, &transition->unity});
}

void blend_outputs(const Weaver *weaver)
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
