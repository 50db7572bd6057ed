#include "dsp/change/allowance.h"

#include "dsp/base/maths.h"

// A tone so far under the loudest may rise to there. Without exact responses, the margin is wide.
static const double UNDER_LOUDEST = 0.025, UNDER_LOUDEST_INEXACT = 0.001, SILENT = 1e-5;
static const double LONGEST_ECHO = 2; // seconds of time constant, for a loop that hardly decays

struct Allowance {
    const Change *change;
    const Paths *paths;
    const View *with, *without;
    Tones tones;
    Flow *flow;
    double *limits, *excess; // for each stimulus, for each output, for each tone
    double *echoes;
};

static bool is_moving(const Allowance *allowance, unsigned m)
{
    const Change *change = allowance->change;
    const Module *module = &allowance->paths->chain->modules[m];
    return allowance->with->first_live[m] < allowance->with->move_counts[m] ||
           !tuning_equal(module, change->before[m], change->after[m]) ||
           !tuning_equal(module, timeline_sent(change->timeline, m), change->after[m]);
}

static void choose_tones(Allowance *allowance, double *shifts)
{
    const Change *change = allowance->change;
    const Chain *chain = allowance->paths->chain;
    shifts_find(shifts, chain, change->after);
    for (unsigned m = 0; m < chain->module_count; m++) {
        const Track *track = &change->timeline->tracks[m];
        const Tuning *ends[] = {change->goals[m], change->after[m], change->before[m],
                                track->moves[allowance->without->move_counts[m] - 1]->tuning,
                                track->moves[allowance->with->first_live[m] - 1]->tuning};
        for (size_t i = 0; is_moving(allowance, m) && i < COUNT_OF(ends); i++)
            tones_add_landmarks(&allowance->tones, &chain->modules[m], ends[i], shifts[m]);
    }
    for (unsigned m = 0; m < chain->module_count && allowance->tones.count < MOST_LANDMARKS / 8;
         m++)
        tones_add_landmarks(&allowance->tones, &chain->modules[m], change->after[m], shifts[m]);
    tones_add_chain(&allowance->tones, allowance->paths);
    for (unsigned m = 0; m < chain->module_count; m++)
        allowance->tones.has_shifts |= shifts[m] != 0;
    tones_complete(&allowance->tones, chain->rate);
}

// False if all sums are made above the change, and are the same at every frequency.
static bool do_sums_matter(const Allowance *allowance)
{
    const Paths *paths = allowance->paths;
    bool matter = paths->has_combs;
    for (unsigned m = 0; m < paths->chain->module_count; m++)
        matter |= paths_meet_from(paths, m) &&
                  (is_moving(allowance, m) ||
                   !tuning_equal(&paths->chain->modules[m], allowance->change->goals[m],
                                 allowance->change->after[m]));
    return matter;
}

static size_t row_count(const Allowance *allowance)
{
    return (size_t)flow_stimulus_count(allowance->flow) *
           allowance->paths->chain->output.format.channels;
}

// A row is one stimulus at one output.
static const Bound *row_of(const Allowance *allowance, size_t row, unsigned *output)
{
    const Source *outputs = &allowance->paths->chain->output;
    *output = (unsigned)(row % outputs->format.channels);
    return flow_at(allowance->flow, (unsigned)(row / outputs->format.channels),
                   paths_tap(allowance->paths, outputs->outlets[*output]));
}

// Paths that meet after a measured response may cancel, and its phase is not known. The loudest
// tone may then be far quieter than the flow has it.
static OutputSet outputs_that_may_cancel(const Paths *paths)
{
    OutputSet outputs = {0};
    for (unsigned m = 0; m < paths->chain->module_count; m++)
        if (paths->chain->modules[m].measured && paths->merges_below[m])
            outputs_add(&outputs, &paths->outputs[m]);
    return outputs;
}

static void find_limits(Allowance *allowance)
{
    const Change *change = allowance->change;
    const unsigned tones = allowance->tones.count;
    const double under = allowance->paths->is_exact && !allowance->paths->has_loops
                             ? UNDER_LOUDEST
                             : UNDER_LOUDEST_INEXACT;
    const OutputSet may_cancel = outputs_that_may_cancel(allowance->paths);
    unsigned output = 0;
    for (unsigned end = 0; end < 2; end++) {
        flow_settle(allowance->flow, end ? change->after : change->before);
        for (size_t row = 0; row < row_count(allowance); row++) {
            const Bound *gains = row_of(allowance, row, &output);
            for (unsigned i = 0; gains && i < tones; i++)
                allowance->limits[row * tones + i] =
                    greater(allowance->limits[row * tones + i], TOLERATED_RISE * gains[i].most);
        }
    }
    for (size_t row = 0; row < row_count(allowance); row++) {
        double *limits = allowance->limits + row * tones;
        double loudest = 0;
        for (unsigned i = 0; i < tones; i++)
            loudest = greater(loudest, limits[i]);
        row_of(allowance, row, &output);
        const bool may_slide =
            outputs_have(&change->gliding, output) && !outputs_have(&may_cancel, output);
        const double least = may_slide ? loudest : under * loudest / TOLERATED_RISE;
        for (unsigned i = 0; i < tones; i++)
            limits[i] = greater(limits[i], greater(least, SILENT));
    }
}

static void find_echoes(Allowance *allowance)
{
    const Change *change = allowance->change;
    const Chain *chain = allowance->paths->chain;
    for (const Module *module = chain->modules; module < chain->modules + chain->module_count;
         module++) {
        if (!module->loop_piece)
            continue;
        const double gain = fmax(flow_loop_gain(allowance->flow, change->before, module),
                                 flow_loop_gain(allowance->flow, change->after, module));
        const double trip =
            fmax(change->before[module->index]->stay.most, change->after[module->index]->stay.most);
        allowance->echoes[module->index] =
            gain > 0 ? fmin(trip / -log(fmin(gain, 1 - 1e-9)), LONGEST_ECHO * chain->rate) : 0;
    }
}

Allowance *allowance_create(const Change *change, const View *with, const View *without,
                            Arena *arena)
{
    const Paths *paths = &change->timeline->paths;
    const unsigned modules = paths->chain->module_count;
    Allowance *allowance = ARENA_NEW(arena, Allowance, 1);
    double *echoes = ARENA_NEW(arena, double, modules);
    double *shifts = ARENA_NEW(arena, double, modules);
    if (!shifts)
        return NULL;
    *allowance = (Allowance){change, paths, with, without, .echoes = echoes};
    choose_tones(allowance, shifts);
    allowance->flow = flow_create(paths, &allowance->tones, change->after, arena);
    if (!allowance->flow)
        return NULL;
    if (!do_sums_matter(allowance))
        flow_add_in_phase(allowance->flow);
    allowance->limits = ARENA_NEW(arena, double, row_count(allowance) * allowance->tones.count);
    allowance->excess = ARENA_NEW(arena, double, row_count(allowance) * allowance->tones.count);
    if (!allowance->excess)
        return NULL;
    for (unsigned m = 0; m < modules; m++)
        if (is_moving(allowance, m))
            flow_count_ceiling(allowance->flow, m);
    find_echoes(allowance);
    find_limits(allowance);
    return allowance;
}

Flow *allowance_flow(const Allowance *allowance)
{
    return allowance->flow;
}

const double *allowance_echoes(const Allowance *allowance)
{
    return allowance->echoes;
}

bool allowance_find_excess(Allowance *allowance, const OutputSet *outputs, bool allows_nothing)
{
    const unsigned tones = allowance->tones.count;
    bool any = false;
    for (size_t row = 0; row < row_count(allowance); row++) {
        unsigned output = 0;
        const Bound *gains = row_of(allowance, row, &output);
        const bool counts = gains && outputs_have(outputs, output);
        for (size_t i = 0, at = row * tones; i < tones; i++, at++) {
            const bool is_past =
                counts && gains[i].most > (allows_nothing ? 0 : allowance->limits[at]);
            allowance->excess[at] = is_past ? gains[i].most : 0;
            any |= is_past;
        }
    }
    return any;
}

bool allowance_excess_is_no_louder(const Allowance *allowance)
{
    const unsigned tones = allowance->tones.count;
    for (size_t row = 0; row < row_count(allowance); row++) {
        unsigned output = 0;
        const Bound *gains = row_of(allowance, row, &output);
        for (unsigned i = 0; i < tones; i++)
            if (allowance->excess[row * tones + i] > (gains ? ROUNDING * gains[i].most : 0))
                return false;
    }
    return true;
}
