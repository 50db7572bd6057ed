// The shortest and longest path to each channel. Paths that meet are not aligned.
#include <limits.h>

#include "dsp/chain/builder.h"
#include "dsp/design/maths.h"

static const Latency unknown = {UINT_MAX, 0};

static bool is_known(Latency latency)
{
    return latency.least <= latency.most;
}

static Latency either(Latency a, Latency b)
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
    Latency all = unknown;
    for (unsigned channel = 0; channel < source->format.channels; channel++)
        all = either(all, chain_latency_at(chain, source->outlets[channel]));
    return all;
}

static void trace(const Chain *chain, Module *module)
{
    const Source *source = &module->sources[0];
    const unsigned width = module->in.channels;
    const bool mixes = module->type->mixes_channels || (width && module->out.channels % width);
    const Latency any = width ? chain_latency_of(chain, source) : (Latency){0, 0};
    for (unsigned channel = 0; channel < module->out.channels; channel++) {
        const Latency before =
            mixes || !width ? any : chain_latency_at(chain, source->outlets[channel % width]);
        // Only the first time round a loop counts; what comes later is an echo.
        if (is_known(before) && !(module->loop_piece && is_known(module->paths[channel])))
            module->paths[channel] =
                (Latency){before.least + module->latency, before.most + module->latency};
    }
}

void latency_trace(Builder *builder)
{
    Chain *chain = builder->chain;
    Module *const end = chain->modules + chain->module_count;
    for (Module *module = chain->modules; module < end; module++) {
        module->paths = ARENA_NEW(builder->arena, Latency, module->out.channels);
        if (!module->paths)
            return;
        for (unsigned channel = 0; channel < module->out.channels; channel++)
            module->paths[channel] = unknown;
    }
    // The second pass reaches what only a loop feeds.
    for (unsigned pass = 0; pass < 2; pass++)
        for (Module *module = chain->modules; module < end; module++)
            if (pass == 0 || !is_known(chain_latency_at(chain, (Outlet){(int)module->index, 0})))
                trace(chain, module);
    for (Module *module = chain->modules; module < end; module++)
        for (unsigned channel = 0; channel < module->out.channels; channel++)
            if (!is_known(module->paths[channel]))
                module->paths[channel] = (Latency){0, 0};
}
