#include "daemon/commands/cost.h"

#include "daemon/clock.h"

// Long enough for the longest transform to come round, unless the chain is too slow for that.
enum { SAMPLES = 1 << 18 };
static const double MOST_SECONDS = 2;

bool cost_measure(Cost *cost, const Store *store, unsigned period)
{
    const Chain *chain = store->chain;
    const float *in[MAX_CHANNELS];
    float *out[MAX_CHANNELS];
    Arena arena = {0};
    float *noise = ARENA_NEW(&arena, float, period);
    for (unsigned i = 0; i < MAX_CHANNELS; i++) {
        in[i] = noise;
        out[i] = i < chain->output.format.channels ? ARENA_NEW(&arena, float, period) : NULL;
    }
    const bool fine = arena.status == ARENA_OK;
    arena_prefault(&arena);

    // This thread's own time, so that other programs do not count.
    double total = 0;
    unsigned played = 0;
    *cost = (Cost){0};
    for (; fine && played < SAMPLES && total < MOST_SECONDS; played += period) {
        kernels->noise(noise, 1, played, period);
        const double began = read_clock(CLOCK_THREAD_CPUTIME_ID);
        engine_process(store->engine, in, out, period, (Clock){played, 1});
        const double took = read_clock(CLOCK_THREAD_CPUTIME_ID) - began;
        total += took;
        cost->worst = fmax(cost->worst, took * chain->rate / period);
    }
    cost->mean = total * chain->rate / played;
    arena_free(&arena);
    return fine;
}
