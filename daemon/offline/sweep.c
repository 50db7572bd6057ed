// A full-scale sweep says where to look, and so does each filter's highest peak, which a sweep
// passes too quickly. A steady sine there then gives the level.
#include "daemon/offline/sweep.h"

#include <stdlib.h>

#include "dsp/base/maths.h"

static const double LOWEST_HZ = 10, HIGHEST_TURNS = 0.45;
static const double SWEEP_SECONDS = 3, LONGEST_SECONDS = 10;
static const double PROMISING = 0.5; // a sweep's peak that a steady sine might take past 1
enum { PHASE_STEPS = 8, RINGING_TIMES = 8, SHORT_FALLS = 13 };

typedef struct {
    Probe *probe;
    const Chain *chain;
    const unsigned *group_of;
    bool inputs_meet;
    unsigned tone_frames;
    Overload *overloads;
} Search;

// Falls by equal ratios in equal times, so that its abrupt start is too high to ring in a filter.
typedef struct {
    size_t frames; // of one fall; a multiple of PIECE
    unsigned falls;
    double rate_of_fall; // of the frequency's logarithm, for each sample
    const unsigned *group_of;
    double degrees; // from each group of inputs to the next
} Sweep;

typedef struct {
    float size;
    double turns;
} Peak;

double sweep_slowest_cycle(const Chain *chain)
{
    double seconds = 0;
    for (unsigned i = 0; i < chain->module_count; i++) {
        const Module *module = &chain->modules[i];
        const Value *freq = module_value_for(module, PURPOSE_FREQUENCY);
        if (!module->type->takes && module->is_used && freq && number(freq) != 0)
            seconds = fmax(seconds, 1 / fabs(number(freq)));
    }
    return fmin(seconds, LONGEST_SECONDS) * chain->rate;
}

static double sweep_turns_at(const Sweep *sweep, double at)
{
    return HIGHEST_TURNS * exp(-sweep->rate_of_fall * fmod(fmax(at, 0), (double)sweep->frames));
}

static void play_sweep(const void *context, unsigned input, size_t at, float *out, unsigned count)
{
    const Sweep *sweep = context;
    const double first = sweep_turns_at(sweep, (double)at);
    const double next = first * exp(-sweep->rate_of_fall * count);
    // The frequency is steady within a piece, and the phase is continuous.
    const double begin = (HIGHEST_TURNS - first) / sweep->rate_of_fall;
    const double step = (first - next) / sweep->rate_of_fall / count;
    if (at < sweep->frames * sweep->falls)
        kernels->sine(out, &(Phases){turns_to_phase(fmod(begin, 1)), turns_to_phase(step), NULL},
                      (float)fmod(sweep->degrees * sweep->group_of[input], 360), 1, 0, count);
}

// Raises each output's peak to the highest of one sweep.
static bool play_one_sweep(const Search *search, unsigned falls, double degrees, Peak *peaks)
{
    const Chain *chain = search->chain;
    const double total =
        fmax(SWEEP_SECONDS * chain->rate, falls > 1 ? sweep_slowest_cycle(chain) : 0);
    const size_t frames = (size_t)ceil(total / falls / PIECE) * PIECE;
    const Sweep sweep = {frames, falls,
                         log(HIGHEST_TURNS * chain->rate / LOWEST_HZ) / (double)frames,
                         search->group_of, degrees};
    const double latency = chain_latency_of(chain, &chain->output).most;
    Recording heard;
    const bool fine = probe_record(search->probe, &heard, play_sweep, &sweep,
                                   frames * falls + probe_memory(chain));
    for (unsigned output = 0; fine && output < heard.channels; output++)
        for (size_t at = 0; at < heard.frames; at++)
            if (fabsf(heard.planes[output][at]) > 1.0005F * peaks[output].size)
                peaks[output] = (Peak){fabsf(heard.planes[output][at]),
                                       sweep_turns_at(&sweep, (double)at - latency)};
    recording_free(&heard);
    return fine;
}

static bool try_tone(const Search *search, double turns, double ringing)
{
    const double longest = LONGEST_SECONDS * search->chain->rate;
    TrialTone tone = {
        turns, search->tone_frames + (unsigned)fmin(RINGING_TIMES * ringing, longest), {0}};
    bool fine = true;
    for (unsigned step = 0; fine && step < (search->inputs_meet ? PHASE_STEPS : 1); step++) {
        for (unsigned input = 0; input < search->chain->inputs; input++)
            tone.degrees[input] =
                (float)(step * search->group_of[input] % PHASE_STEPS) * 360 / PHASE_STEPS;
        fine = trial_of_tone(search->probe, &tone, search->overloads);
    }
    return fine;
}

static bool try_peaks_of_sweeps(const Search *search)
{
    Peak peaks[MAX_CHANNELS] = {0};
    // A slow LFO may be low while one long fall passes a boost. One of many short ones meets its
    // top.
    const bool has_slow_lfo = sweep_slowest_cycle(search->chain) > search->chain->rate / 4;
    bool fine = true;
    for (unsigned degrees = 0; fine && degrees <= (search->inputs_meet ? 180 : 0); degrees += 180)
        fine = play_one_sweep(search, 1, degrees, peaks) &&
               (!has_slow_lfo || play_one_sweep(search, SHORT_FALLS, degrees, peaks));
    for (unsigned output = 0; fine && output < search->chain->output.format.channels; output++) {
        bool is_new = peaks[output].size > PROMISING;
        for (unsigned other = 0; other < output; other++)
            is_new &= peaks[other].turns != peaks[output].turns || peaks[other].size <= PROMISING;
        fine = !is_new || try_tone(search, peaks[output].turns, 0);
    }
    return fine;
}

// The landmark at which a filter's shape boosts most, or 0 if it boosts at none.
static double highest_landmark(const Module *module, void *tuning)
{
    double turns[MAX_BANDS];
    module->type->tune(module, tuning);
    const unsigned count = module->type->landmarks(module, tuning, turns, MAX_BANDS);
    Peak peak = {1.1F, 0};
    for (unsigned i = 0; i < count; i++) {
        const Tone tone = tone_at(turns[i]);
        double complex gain = 1;
        module->type->respond(module, tuning, 0, &tone, &gain, 1);
        if (cabs(gain) > peak.size)
            peak = (Peak){(float)cabs(gain), turns[i]};
    }
    return peak.turns;
}

static bool try_peak_of_filter(const Search *search, const Module *module)
{
    void *tuning = calloc(1, module->tuning_size);
    if (!tuning)
        return report_no_memory(search->probe->report);
    const double turns = highest_landmark(module, tuning);
    free(tuning);
    return turns == 0 || try_tone(search, turns, module_stay(module).ringing);
}

bool sweep_find_overloads(Probe *probe, const unsigned *group_of, Overload *overloads)
{
    const Chain *chain = probe->chain;
    // A whole cycle of any LFO comes after the tone's fade, which takes a quarter of it.
    const double steady =
        fmax(chain->rate / 2, sweep_slowest_cycle(chain)) + (double)probe_memory(chain);
    Search search = {probe, chain, group_of, false, (unsigned)(steady * 4 / 3), overloads};
    for (unsigned input = 0; input < chain->inputs; input++)
        search.inputs_meet |= group_of[input] > 0;
    bool fine = try_peaks_of_sweeps(&search);
    for (unsigned i = 0; fine && i < chain->module_count; i++)
        if (chain->modules[i].type->landmarks)
            fine = try_peak_of_filter(&search, &chain->modules[i]);
    return fine;
}
