#include "dsp/chain/reach.h"

#include <string.h>

static void add_source(Feeders *reach, unsigned user, const Source *source)
{
    uint64_t *bits = reach->of[user].bits;
    for (unsigned i = 0; i < source->format.channels; i++) {
        const int from = source->outlets[i].module;
        if (from == CHAIN_INPUT || (i && from == source->outlets[i - 1].module))
            continue;
        bits[from / 64] |= (uint64_t)1 << from % 64;
        for (size_t k = 0; k < COUNT_OF(reach->of[from].bits); k++)
            bits[k] |= reach->of[from].bits[k];
    }
}

// Each pass gets round one more loop.
void reach_trace(Feeders *reach, const Chain *chain)
{
    memset(reach->of, 0, (chain->module_count + 1) * sizeof(ModuleBits));
    for (bool grew = true; grew;) {
        grew = false;
        for (unsigned i = 0; i < chain->module_count; i++) {
            const ModuleBits before = reach->of[i];
            for (unsigned s = 0; s < chain->modules[i].source_count; s++)
                add_source(reach, i, &chain->modules[i].sources[s]);
            grew |= memcmp(&before, &reach->of[i], sizeof before) != 0;
        }
    }
    add_source(reach, chain->module_count, &chain->output);
}
