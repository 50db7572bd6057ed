// The shortest and longest path to each channel. Paths that meet are not aligned.
#include "dsp/base/maths.h"
#include "dsp/chain/builder.h"

enum { ANYWHERE = MAX_CHANNELS }; // any input, or a generator

typedef struct {
    const Chain *chain;
    unsigned from;
    Latency **paths; // for each module, for each output channel
} Tracer;

Latency latency_either(Latency a, Latency b)
{
    return (Latency){smaller(a.least, b.least), larger(a.most, b.most)};
}

Latency chain_latency_at(const Chain *chain, Outlet outlet)
{
    if (outlet.module == CHAIN_INPUT)
        return (Latency){0, 0};
    return chain->modules[outlet.module].paths[outlet.channel];
}

Latency chain_latency_of(const Chain *chain, const Source *source)
{
    Latency all = NO_PATH;
    for (unsigned channel = 0; channel < source->format.channels; channel++)
        all = latency_either(all, chain_latency_at(chain, source->outlets[channel]));
    return all;
}

static Latency path_to(const Tracer *tracer, const Outlet *outlets, unsigned count)
{
    Latency all = !count && tracer->from == ANYWHERE ? (Latency){0, 0} : NO_PATH;
    for (const Outlet *outlet = outlets; count--; outlet++) {
        if (outlet->module != CHAIN_INPUT)
            all = latency_either(all, tracer->paths[outlet->module][outlet->channel]);
        else if (tracer->from == ANYWHERE || tracer->from == outlet->channel)
            all = latency_either(all, (Latency){0, 0});
    }
    return all;
}

static void trace_module(const Tracer *tracer, const Module *module)
{
    const Outlet *outlets = module->sources[0].outlets;
    const unsigned in = module->in.channels;
    const unsigned out = module->out.channels;
    const Latency any = path_to(tracer, outlets, in);
    for (unsigned channel = 0; channel < out; channel++) {
        Latency before = any;
        if (module->type->flow == CHANNELS_PAIRED)
            before = path_to(tracer, outlets + channel * in / out, larger(in / out, 1));
        else if (module->type->flow == CHANNELS_ALONGSIDE && in && out >= in)
            before = path_to(tracer, outlets + channel % in, 1);
        // Only the first time round a loop counts; what comes later is an echo.
        Latency *path = &tracer->paths[module->index][channel];
        if (latency_is_known(before) && !latency_is_known(*path))
            *path = (Latency){before.least + module->latency, before.most + module->latency};
    }
}

static bool trace(Tracer *tracer, Arena *arena)
{
    const Chain *chain = tracer->chain;
    tracer->paths = ARENA_NEW(arena, Latency *, chain->module_count);
    for (unsigned i = 0; i < chain->module_count; i++) {
        Latency *paths = ARENA_NEW(arena, Latency, chain->modules[i].out.channels);
        if (!paths)
            return false;
        for (unsigned channel = 0; channel < chain->modules[i].out.channels; channel++)
            paths[channel] = NO_PATH;
        tracer->paths[i] = paths;
    }
    // The second pass reaches what only a loop feeds.
    for (unsigned i = 0; i < 2 * chain->module_count; i++)
        trace_module(tracer, &chain->modules[i % chain->module_count]);
    return true;
}

void latency_trace(Builder *builder)
{
    Chain *chain = builder->chain;
    Tracer tracer = {chain, ANYWHERE, NULL};
    const bool traced = trace(&tracer, builder->arena);
    for (unsigned i = 0; traced && i < chain->module_count; i++) {
        Latency *paths = chain->modules[i].paths = tracer.paths[i];
        for (unsigned channel = 0; channel < chain->modules[i].out.channels; channel++)
            if (!latency_is_known(paths[channel]))
                paths[channel] = (Latency){0, 0};
    }
}

bool chain_latency_from(const Chain *chain, unsigned input, Latency *outputs)
{
    Arena work = {0};
    Tracer tracer = {chain, input, NULL};
    const bool traced = trace(&tracer, &work);
    for (unsigned i = 0; traced && i < chain->output.format.channels; i++)
        outputs[i] = path_to(&tracer, &chain->output.outlets[i], 1);
    arena_free(&work);
    return traced;
}
