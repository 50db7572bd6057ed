// The shortest and longest path to each channel. Paths that meet are not aligned.
#include "dsp/base/maths.h"
#include "dsp/chain/builder.h"

// Where paths begin, if not at one input.
enum {
    ANY_INPUT = MAX_CHANNELS,
    ANYWHERE, // generators too
};

typedef struct Tracer {
    const Chain *chain;
    unsigned from;
    Latency **paths;             // for each module, for each output channel
    const struct Tracer *inputs; // with ANYWHERE: the finished trace from ANY_INPUT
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
        else if (tracer->from >= ANY_INPUT || tracer->from == outlet->channel)
            all = latency_either(all, (Latency){0, 0});
    }
    return all;
}

// The paths that reach one output channel of a module by way of one of its sources.
static Latency path_by(const Tracer *tracer, const Module *module, unsigned index, unsigned channel)
{
    const Source *source = &module->sources[index];
    const unsigned in = index ? source->format.channels : module->in.channels;
    const unsigned out = module->out.channels;
    if (source->role == INPUT_CONTROL)
        return NO_PATH;
    if (index == 0 && module->type->flow == CHANNELS_PAIRED)
        return path_to(tracer, source->outlets + channel * in / out, larger(in / out, 1));
    if (!source->declared && module->type->flow == CHANNELS_ALONGSIDE && in && out >= in)
        return path_to(tracer, source->outlets + channel % in, 1);
    return path_to(tracer, source->outlets, in);
}

// A generator is neither early nor late, so the LFO of a tremolo must not make the latency range
// from 0. Sources that carry the chain's inputs decide; among generators alone, the latest does.
static Latency path_through(const Tracer *tracer, const Module *module, unsigned channel)
{
    const Tracer *inputs = tracer->inputs ? tracer->inputs : tracer;
    Latency of_inputs = NO_PATH;
    Latency latest = path_by(tracer, module, 0, channel);
    bool carries_inputs = false;
    for (unsigned i = 0; module->source_count > 1 && i < module->source_count; i++) {
        const Latency path = path_by(tracer, module, i, channel);
        if (latency_is_known(path_by(inputs, module, i, channel))) {
            of_inputs = latency_either(of_inputs, path);
            carries_inputs = true;
        } else if (latency_is_known(latest) && path.most > latest.most) {
            latest = path;
        }
    }
    return carries_inputs ? of_inputs : latest;
}

static void trace_module(const Tracer *tracer, const Module *module)
{
    for (unsigned channel = 0; channel < module->out.channels; channel++) {
        const Latency before = path_through(tracer, module, channel);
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
    Tracer inputs = {.chain = chain, .from = ANY_INPUT};
    Tracer tracer = {.chain = chain, .from = ANYWHERE, .inputs = &inputs};
    const bool traced = trace(&inputs, builder->arena) && trace(&tracer, builder->arena);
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
    Tracer tracer = {.chain = chain, .from = input};
    const bool traced = trace(&tracer, &work);
    for (unsigned i = 0; traced && i < chain->output.format.channels; i++)
        outputs[i] = path_to(&tracer, &chain->output.outlets[i], 1);
    arena_free(&work);
    return traced;
}
