// The small-signal response says where to look, and a real sine then says whether a limiter holds.
#include "daemon/offline/headroom.h"

#include <string.h>

#include "daemon/offline/spectrum.h"
#include "daemon/offline/sweep.h"
#include "dsp/base/maths.h"

static const double LOWEST_HZ = 10;
enum { BRIEF_TONE = 1 << 15 };

// Inputs that reach no output in common are measured together.
typedef struct {
    bool inputs[MAX_CHANNELS];
    int input_of[MAX_CHANNELS]; // for each output, or -1
} Group;

typedef struct {
    Probe *probe;
    unsigned outputs, size;
    Group *groups;
    unsigned group_count;
    Recording *recordings; // for each group
    Spectrum spectrum;
    float *gains; // for each bin: of all inputs at their worst phases
    bool *tried;
    Arena arena;
} Search;

static bool join_group(Group *group, unsigned input, const Latency *paths, unsigned outputs)
{
    for (unsigned i = 0; i < outputs; i++)
        if (latency_is_known(paths[i]) && group->input_of[i] >= 0)
            return false;
    for (unsigned i = 0; i < outputs; i++)
        if (latency_is_known(paths[i]))
            group->input_of[i] = (int)input;
    return group->inputs[input] = true;
}

static bool make_groups(Search *search, const Chain *chain)
{
    Latency paths[MAX_CHANNELS];
    search->groups = ARENA_NEW(&search->arena, Group, chain->inputs);
    search->recordings = ARENA_NEW(&search->arena, Recording, chain->inputs);
    for (unsigned input = 0; search->recordings && input < chain->inputs; input++) {
        memset(search->groups[input].input_of, -1, sizeof search->groups[input].input_of);
        if (!chain_latency_from(chain, input, paths))
            return false;
        unsigned group = 0;
        while (!join_group(&search->groups[group], input, paths, search->outputs))
            group++;
        search->group_count = larger(search->group_count, group + 1);
    }
    return search->recordings != NULL;
}

static bool record_groups(Search *search)
{
    enum { MOST_SAMPLES = 1 << 26 };
    size_t longest = 0;
    size_t samples = 0;
    for (unsigned i = 0; i < search->group_count; i++) {
        Recording *recording = &search->recordings[i];
        search->probe->is_late = samples > MOST_SAMPLES;
        if (search->probe->is_late ||
            !probe_impulse(search->probe, recording, search->groups[i].inputs))
            return false;
        longest = recording->frames > longest ? recording->frames : longest;
        samples += recording->frames * recording->channels;
    }
    search->size = spectrum_size_for(longest, 1024);
    search->gains = ARENA_NEW(&search->arena, float, search->size / 2 + 1);
    search->tried = ARENA_NEW(&search->arena, bool, search->size / 2 + 1);
    return spectrum_init(&search->spectrum, search->size) && search->tried;
}

static void take_spectrum(Search *search, unsigned group, unsigned output)
{
    const Recording *recording = &search->recordings[group];
    spectrum_take(&search->spectrum, recording->planes[output], recording->frames, false);
}

static void find_gains(Search *search, unsigned output)
{
    const unsigned bins = search->size / 2;
    const SplitOut values = search->spectrum.bins;
    kernels->fill(search->gains, 0, bins);
    for (unsigned group = 0; group < search->group_count; group++) {
        if (search->groups[group].input_of[output] < 0)
            continue;
        take_spectrum(search, group, output);
        kernels->magnitude(values.re, (SplitIn){values.re, values.im}, bins);
        kernels->add(search->gains, search->gains, values.re, bins);
    }
}

// Of the bins from `first` up to `end`. Ripples of rounding do not count, so alike outputs agree.
static unsigned peak_within(const Search *search, unsigned first, unsigned end)
{
    unsigned peak = first;
    for (unsigned bin = first; bin < end; bin++)
        if (search->gains[bin] > 1.0005F * search->gains[peak])
            peak = bin;
    return peak;
}

static bool has_generator(const Chain *chain)
{
    bool any = false;
    for (unsigned i = 0; i < chain->module_count; i++)
        any |= !chain->modules[i].type->takes && chain->modules[i].is_used;
    return any;
}

static bool try_tone(Search *search, unsigned output, unsigned bin, unsigned frames,
                     Overload *overloads)
{
    TrialTone tone = {(double)bin / search->size, frames, {0}};
    for (unsigned group = 0; group < search->group_count; group++) {
        const int input = search->groups[group].input_of[output];
        take_spectrum(search, group, output);
        if (input >= 0)
            tone.degrees[input] = (float)(-carg(spectrum_at(&search->spectrum, bin)) * 180 / M_PI);
    }
    return trial_of_tone(search->probe, &tone, overloads);
}

static bool try_bin(Search *search, unsigned output, unsigned bin, unsigned frames,
                    Overload *overloads)
{
    if (!trial_is_worse(search->gains[bin], &overloads[output]) ||
        (search->group_count == 1 && search->tried[bin]))
        return true;
    search->tried[bin] = true;
    return try_tone(search, output, bin, frames, overloads);
}

// A limiter may hold the highest peak and not a lower one that comes after it, so each octave's
// is tried as well, more briefly.
static bool try_output(Search *search, unsigned output, Overload *overloads)
{
    const unsigned bins = search->size / 2;
    const unsigned lowest =
        larger((unsigned)(LOWEST_HZ * search->size / search->probe->chain->rate), 1);
    find_gains(search, output);
    bool fine = try_bin(search, output, peak_within(search, lowest, bins), search->size, overloads);
    for (unsigned first = lowest; fine && first < bins; first *= 2)
        fine = try_bin(search, output, peak_within(search, first, smaller(2 * first, bins)),
                       smaller(search->size, BRIEF_TONE), overloads);
    return fine;
}

static bool has_second_source(const Chain *chain)
{
    bool any = false;
    for (unsigned i = 0; i < chain->module_count; i++)
        any |= chain->modules[i].source_count > 1;
    return any;
}

static bool try_sweeps(const Search *search, Overload *overloads)
{
    unsigned group_of[MAX_CHANNELS] = {0};
    for (unsigned group = 0; group < search->group_count; group++)
        for (unsigned input = 0; input < MAX_CHANNELS; input++)
            if (search->groups[group].inputs[input])
                group_of[input] = group;
    return !search->group_count || sweep_find_overloads(search->probe, group_of, overloads);
}

bool headroom_measure(Probe *probe, Overload *overloads)
{
    const Chain *chain = probe->chain;
    Search search = {.probe = probe, .outputs = chain->output.format.channels};
    memset(overloads, 0, search.outputs * sizeof *overloads);
    const size_t own_frames =
        probe_memory(chain) + (size_t)fmax(chain->rate, sweep_slowest_cycle(chain));
    bool fine = (!has_generator(chain) || trial_of_silence(probe, own_frames, overloads)) &&
                make_groups(&search, chain) && record_groups(&search);
    for (unsigned output = 0; fine && output < search.outputs; output++)
        fine = try_output(&search, output, overloads);
    if (fine && has_second_source(chain))
        fine = try_sweeps(&search, overloads);
    for (unsigned i = 0; i < search.group_count; i++)
        recording_free(&search.recordings[i]);
    spectrum_free(&search.spectrum);
    arena_free(&search.arena);
    return fine;
}
