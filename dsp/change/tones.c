#include "dsp/change/tones.h"

#include <stdlib.h>

#include "dsp/base/maths.h"
#include "dsp/change/bound.h"

enum { LOWEST_HZ = 10, BY_RATIO = 36, BY_RATIO_WITH_COMBS = 88, EVENLY = 40 };

double folded_frequency(double turns)
{
    return fabs(turns - round(turns));
}

static void add(Tones *tones, double turns)
{
    for (unsigned i = 0; i < tones->count; i++)
        if (fabs(tones->turns[i] - turns) <= 1e-4 * turns)
            return;
    if (turns > 0 && turns < 0.5)
        tones->turns[tones->count++] = turns;
}

void tones_add_landmarks(Tones *tones, const Module *module, const Tuning *tuning, double shift)
{
    double turns[MAX_BANDS];
    const ModuleType *type = module->type;
    const unsigned count = type->landmarks && tones->count < MOST_LANDMARKS
                               ? type->landmarks(module, tuning->bytes, turns, COUNT_OF(turns))
                               : 0;
    for (unsigned i = 0; i < 2 * count && tones->count < MOST_LANDMARKS; i += shift != 0 ? 1 : 2)
        add(tones, folded_frequency(turns[i / 2] + (i % 2 ? shift : -shift)));
}

void tones_add_chain(Tones *tones, const Paths *paths)
{
    tones->has_combs |= paths->has_combs;
    // Where paths meet, a phase that is not known is tried as a different one for each tone. That
    // takes as many tones as a filter does.
    tones->has_filters |= paths->has_merges;
    for (unsigned i = 0; i < paths->chain->module_count; i++) {
        tones->has_filters |= module_is_filter(&paths->chain->modules[i]);
        tones->has_measured |= paths->chain->modules[i].measured != NULL;
    }
}

static int compare_turns(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

void tones_complete(Tones *tones, double rate)
{
    // Two edges that lie close together have a band between them.
    const unsigned landmarks = tones->count;
    qsort(tones->turns, landmarks, sizeof(double), compare_turns);
    for (unsigned i = 1; i < landmarks; i++)
        tones->turns[tones->count++] = sqrt(tones->turns[i - 1] * tones->turns[i]);

    // A measured response gives neighbours in the list its least and its greatest gain. A peak
    // must be tried with both, so it comes again an odd number of places further on:
    // `2 * landmarks - 1`.
    for (unsigned i = 0; tones->has_measured && i < landmarks; i++)
        tones->turns[tones->count++] = tones->turns[i];

    // Paths that meet make a comb. Its teeth are too many to try each, so they are sampled, at
    // frequencies that no round delay has in common.
    const unsigned by_ratio = tones->has_combs     ? BY_RATIO_WITH_COMBS
                              : tones->has_filters ? BY_RATIO
                                                   : 1;
    const double lowest = fmin(LOWEST_HZ / rate, 0.01);
    for (unsigned i = 0; i < by_ratio; i++)
        tones->turns[tones->count++] = lowest * pow(0.5 / lowest, i / (by_ratio - 0.99));
    for (unsigned i = 1; tones->has_combs && i <= EVENLY; i++)
        tones->turns[tones->count++] = fmod(i * 0.6180339887498949, 1) / 2;

    // A real tone has a mirror image, which a shift moves the other way.
    for (unsigned i = tones->has_shifts && tones->has_filters ? tones->count : 0; i-- > 0;)
        tones->turns[tones->count++] = -tones->turns[i];
}

void shifts_find(double *shifts, const Chain *chain, Tuning *const *tunings)
{
    for (unsigned i = 0; i < chain->module_count; i++) {
        const Module *module = &chain->modules[i];
        const int above = module->type->takes ? module->sources[0].outlets[0].module : CHAIN_INPUT;
        shifts[i] = 0;
        if (above == CHAIN_INPUT || above >= (int)i)
            continue;
        const Module *source = &chain->modules[above];
        shifts[i] = shifts[above];
        if (source->type->shift && !tunings[above]->bypass)
            shifts[i] += source->type->shift(source, tunings[above]->bytes);
    }
}

// With the smaller of the two levels, as a cut would play it.
static void find_gains(const Module *module, const Tuning *tuning, unsigned route, double level,
                       const Tone *tones, double complex *gains, unsigned count)
{
    for (unsigned i = 0; i < count; i++)
        gains[i] = tuning->bypass ? 1 : level;
    if (!tuning->bypass)
        module->type->respond(module, tuning->bytes, route, tones, gains, count);
}

bool shape_is_cut(const Module *module, const Tuning *from, const Tuning *to)
{
    // A steep edge takes its ripple along. That stays within a ratio of the pass band, and in the
    // stop band under a share of the loudest tone. A cut must lower some tone by more than the
    // ratio.
    static const double SLIGHTLY_LOUDER = 1.1, RIPPLE = 0.02;
    const bool is_same = tuning_same_shape(module, from, to);
    if (from->bypass == to->bypass && (is_same || to->bypass))
        return true;
    if (!module_has_response(module) || module->traits & INEXACT)
        return false;

    Tones list = {.has_filters = true};
    Tone tones[MOST_TONES];
    double complex before[MOST_TONES];
    double complex after[MOST_TONES];
    tones_add_landmarks(&list, module, from, 0);
    tones_add_landmarks(&list, module, to, 0);
    tones_complete(&list, module->rate);
    for (unsigned i = 0; i < list.count; i++)
        tones[i] = tone_at(list.turns[i]);

    bool is_quieter = false;
    const unsigned routes = module->traits & ROUTES_DIFFER ? module_route_count(module)
                                                           : larger(module->level_count, 1);
    for (unsigned route = 0; route < routes; route++) {
        const double was =
            module->level_count ? fabs(tuning_levels(from)[route % module->level_count]) : 1;
        const double is =
            module->level_count ? fabs(tuning_levels(to)[route % module->level_count]) : 1;
        find_gains(module, from, route, was, tones, before, list.count);
        find_gains(module, to, route, fmin(was, is), tones, after, list.count);
        double loudest = 0;
        for (unsigned i = 0; i < list.count; i++)
            loudest = greater(loudest, size_of(after[i]));
        for (unsigned i = 0; i < list.count; i++) {
            if (size_of(after[i]) > greater(SLIGHTLY_LOUDER * size_of(before[i]), RIPPLE * loudest))
                return false;
            is_quieter |= SLIGHTLY_LOUDER * size_of(after[i]) < size_of(before[i]);
        }
    }
    return is_quieter;
}
