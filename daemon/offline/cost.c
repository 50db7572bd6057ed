#include "daemon/offline/cost.h"

#include <string.h>

#include "daemon/base/clock.h"

// A round is long enough for the longest transform to come by, unless the chain is too slow for
// that. Each figure is its least of several rounds, since other programs only ever add to it.
enum { ROUND_SAMPLES = 1 << 17, ROUNDS = 3 };
static const double ROUND_SECONDS = 0.4;

typedef struct {
    const Chain *chain;
    Engine *engine; // while it plays
    unsigned period;
    size_t most_calls;
    float *noise;
    const float *in[MAX_CHANNELS];
    float *out[MAX_CHANNELS];

    double clock_cost, last_lap;
    double spent[MAX_MODULES];
} Trial;

static double cost_of_clock(void)
{
    enum { READINGS = 100 };
    double least = INFINITY;
    for (unsigned round = 0; round < 10; round++) {
        const double began = steady_clock();
        for (unsigned i = 1; i < READINGS; i++)
            (void)steady_clock();
        least = fmin(least, (steady_clock() - began) / READINGS);
    }
    return least;
}

static void lap(void *context, const Step *step)
{
    Trial *trial = context;
    const double now = steady_clock();
    if (step)
        trial->spent[step->module] += fmax(now - trial->last_lap - trial->clock_cost, 0);
    trial->last_lap = now;
}

// Plays the calls that it is told to, or as many as there is time for. Returns how many.
static size_t play_round(Trial *trial, size_t calls, double *least)
{
    const double deadline = steady_clock() + ROUND_SECONDS;
    size_t call = 0;
    for (; calls ? call < calls : call < trial->most_calls && (!call || steady_clock() < deadline);
         call++) {
        kernels->noise(trial->noise, 1, (uint32_t)call * trial->period, trial->period);
        const double began = steady_clock();
        engine_process(trial->engine, trial->in, trial->out, trial->period, (Clock){0, 1});
        if (least)
            least[call] =
                fmin(calls ? least[call] : INFINITY, steady_clock() - began - trial->clock_cost);
    }
    return call;
}

// Reading the clock between modules slows them, so the whole is timed apart, and then shared out.
static bool play_rounds(Trial *trial, Cost *cost, double *least, Report *report)
{
    const Chain *chain = trial->chain;
    const double per_second = chain->rate / trial->period;
    size_t calls = 0;
    for (unsigned round = 0; round < ROUNDS; round++) {
        trial->engine = engine_create(chain, report); // so that each call has the same work again
        if (!trial->engine)
            return false;
        calls = play_round(trial, calls, least);
        memset(trial->spent, 0, sizeof trial->spent);
        engine_observe(trial->engine, (Observer){lap, trial});
        play_round(trial, calls, NULL);
        engine_destroy(trial->engine);
        for (unsigned i = 0; i < chain->module_count; i++)
            cost->modules[i] = fmin(round ? cost->modules[i] : INFINITY,
                                    trial->spent[i] * per_second / (double)calls);
    }
    cost->mean = cost->worst = 0;
    for (size_t call = 0; call < calls; call++) {
        cost->mean += fmax(least[call], 0) * per_second / (double)calls;
        if (call >= calls / 2) // the first find the caches cold
            cost->worst = fmax(cost->worst, least[call] * per_second);
    }
    cost->worst = fmax(cost->worst, cost->mean);
    double sum = 0;
    for (unsigned i = 0; i < chain->module_count; i++)
        sum += cost->modules[i];
    for (unsigned i = 0; sum > cost->mean && i < chain->module_count; i++)
        cost->modules[i] *= cost->mean / sum;
    return true;
}

bool cost_measure(Cost *cost, const Chain *chain, unsigned period, Report *report)
{
    Arena arena = {0};
    Trial trial = {.chain = chain,
                   .period = period,
                   .most_calls = ROUND_SAMPLES / period,
                   .noise = ARENA_NEW(&arena, float, period),
                   .clock_cost = cost_of_clock()};
    for (unsigned i = 0; i < MAX_CHANNELS; i++) {
        trial.in[i] = trial.noise;
        if (i < chain->output.format.channels)
            trial.out[i] = ARENA_NEW(&arena, float, period);
    }
    double *least = ARENA_NEW(&arena, double, trial.most_calls);
    arena_prefault(&arena);
    const bool fine = least ? play_rounds(&trial, cost, least, report) : report_no_memory(report);
    arena_free(&arena);
    return fine;
}
