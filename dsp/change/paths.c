#include "dsp/change/paths.h"

unsigned paths_route_count(const Module *module)
{
    unsigned count = module_route_count(module);
    for (unsigned i = 1; i < module->source_count; i++)
        count += module->sources[i].role == INPUT_SOUND ? module->out.channels : 0;
    return count;
}

static RouteTaps added_route(const Paths *paths, const Module *module, unsigned index)
{
    const unsigned channel = index % module->out.channels;
    const Source *source = module->sources;
    for (unsigned left = index / module->out.channels + 1; left;)
        left -= (++source)->role == INPUT_SOUND;
    return (RouteTaps){{paths_tap(paths, source->outlets[channel % source->format.channels])},
                       1,
                       paths->first_tap[module->index] + channel};
}

RouteTaps paths_route(const Paths *paths, const Module *module, unsigned index)
{
    if (index >= module_route_count(module))
        return added_route(paths, module, index - module_route_count(module));
    const Route route = module_route(module, index);
    RouteTaps taps = {.output = paths->first_tap[module->index] + route.out};
    if (module->type->takes)
        taps.inputs[taps.input_count++] = paths_tap(paths, module->sources[0].outlets[route.in]);
    for (unsigned i = 1; i < module->source_count && taps.input_count < MOST_ROUTE_INPUTS; i++) {
        const Source *source = &module->sources[i];
        if (source->role == INPUT_FACTOR)
            taps.inputs[taps.input_count++] =
                paths_tap(paths, source->outlets[route.out % source->format.channels]);
    }
    return taps;
}

bool paths_meet_in(const Module *module)
{
    bool has_factor = false;
    for (unsigned i = 1; i < module->source_count; i++)
        has_factor |= module->sources[i].role == INPUT_FACTOR;
    return paths_route_count(module) > module_route_count(module) ||
           (module->type->takes &&
            (has_factor || module_route_count(module) > module->out.channels));
}

static void trace_outputs(const Paths *paths, OutputSet *of_taps)
{
    const Chain *chain = paths->chain;
    for (unsigned i = 0; i < chain->output.format.channels; i++)
        of_taps[paths_tap(paths, chain->output.outlets[i])].bits[i / 64] |= (uint64_t)1 << i % 64;
    // The second pass reaches what is heard only by way of a loop.
    for (unsigned pass = 0; pass < 1U + paths->has_loops; pass++) {
        for (unsigned m = chain->module_count; m-- > 0;) {
            const Module *module = &chain->modules[m];
            for (unsigned route = paths_route_count(module); route-- > 0;) {
                const RouteTaps taps = paths_route(paths, module, route);
                outputs_add(&paths->outputs[m], &of_taps[taps.output]);
                for (unsigned i = 0; i < taps.input_count; i++)
                    outputs_add(&of_taps[taps.inputs[i]], &of_taps[taps.output]);
            }
        }
    }
}

// Does it treat all frequencies alike, whatever its values?
static bool is_flat(const Module *module)
{
    return !module->type->takes || (module->type->respond == respond_as_wire && !module->latency &&
                                    !module->type->stay && module_is_exact(module));
}

void paths_trace(Paths *paths, const Chain *chain, Arena *arena)
{
    const unsigned count = chain->module_count;
    *paths = (Paths){.chain = chain,
                     .first_tap = ARENA_NEW(arena, unsigned, count + 1),
                     .outputs = ARENA_NEW(arena, OutputSet, count),
                     .merges_below = ARENA_NEW(arena, bool, count),
                     .is_exact = true,
                     .reach = ARENA_NEW(arena, Feeders, 1)};
    if (arena->status != ARENA_OK)
        return;
    reach_trace(paths->reach, chain);
    paths->first_tap[0] = chain->inputs;
    for (unsigned m = 0; m < count; m++) {
        const Module *module = &chain->modules[m];
        paths->first_tap[m + 1] = paths->first_tap[m] + module->out.channels;
        paths->has_loops |= module->loop_piece != 0;
        paths->is_exact &= module_is_exact(module);
        paths->has_merges |= paths_meet_in(module);
        for (unsigned above = 0; paths_meet_in(module) && above < count; above++)
            paths->merges_below[above] |= reaches(paths->reach, above, m);
    }
    for (unsigned m = 0; m < count; m++)
        paths->has_combs |= paths_meet_from(paths, m) && !is_flat(&chain->modules[m]);

    Arena work = {0};
    OutputSet *of_taps = ARENA_NEW(&work, OutputSet, paths_tap_count(paths));
    if (of_taps)
        trace_outputs(paths, of_taps);
    else
        arena->status = work.status;
    arena_free(&work);
}
