#include "dsp/change/gauge.h"

#include <string.h>

#include "dsp/base/maths.h"
#include "dsp/change/flow.h"

static const double UNDER_LOUDEST = 0.01;  // where a tone no longer counts
static const double RESPONSE_ERROR = 1.06; // half a dB

static void add_tones(Tones *tones, const Paths *paths, Tuning *const *tunings)
{
    for (unsigned i = 0; i < paths->chain->module_count; i++) {
        tones_add_landmarks(tones, &paths->chain->modules[i], tunings[i], 0);
        tones->has_shifts |= paths->chain->modules[i].type->shift != NULL;
    }
    tones_add_chain(tones, paths);
}

void gauge_choose_tones(Gauge *gauge, Tuning *const *old, Tuning *const *fresh)
{
    add_tones(&gauge->tones, gauge->fresh, fresh);
    add_tones(&gauge->tones, gauge->old, old);
    tones_complete(&gauge->tones, gauge->old->chain->rate);
}

// One of the two graphs, at rest.
typedef struct {
    Flow *flow; // NULL on failure
    bool is_old;
} Side;

static Trims trims_of(const Gauge *gauge, bool is_old)
{
    return is_old ? gauge->transition->inherited : (Trims){0};
}

static Side settle(const Gauge *gauge, bool is_old, Tuning *const *tunings, Arena *arena)
{
    const Paths *paths = is_old ? gauge->old : gauge->fresh;
    Flow *flow = tunings ? flow_create(paths, &gauge->tones, tunings, arena) : NULL;
    if (flow) {
        flow_count_trims(flow, trims_of(gauge, is_old));
        flow_settle(flow, tunings);
    }
    return (Side){flow && !flow_has_failed(flow) ? flow : NULL, is_old};
}

static size_t level_count(const Gauge *gauge)
{
    return (size_t)gauge->transition->crossing_count * gauge->tones.count;
}

static void raise_to(double *levels, const Gauge *gauge, Side side, unsigned stimulus)
{
    const size_t tones = gauge->tones.count;
    for (unsigned c = 0; c < gauge->transition->crossing_count; c++) {
        const Crossing *crossing = &gauge->transition->crossings[c];
        const double trim = trims_factor(trims_of(gauge, side.is_old), crossing->trim->place);
        const unsigned tap = side.is_old ? paths_tap(gauge->old, crossing->old_outlet)
                                         : paths_tap(gauge->fresh, crossing->outlet);
        const Bound *gains = flow_at(side.flow, stimulus, tap);
        for (size_t i = 0; gains && i < tones; i++)
            levels[c * tones + i] = greater(levels[c * tones + i], trim * gains[i].most);
    }
}

static double *levels_of(const Gauge *gauge, bool is_old, Tuning *const *tunings)
{
    size_t budget = MOST_FLOW_BYTES;
    Arena arena = {.budget = &budget};
    const Side side = settle(gauge, is_old, tunings, &arena);
    double *levels = side.flow ? ARENA_NEW(gauge->arena, double, level_count(gauge)) : NULL;
    for (unsigned stimulus = 0; levels && stimulus < flow_stimulus_count(side.flow); stimulus++)
        raise_to(levels, gauge, side, stimulus);
    arena_free(&arena);
    return levels;
}

double *gauge_old(const Gauge *gauge, Tuning *const *tunings)
{
    return levels_of(gauge, true, tunings);
}

double *gauge_fresh(const Gauge *gauge, Tuning *const *tunings)
{
    return levels_of(gauge, false, tunings);
}

static double ratio(const Gauge *gauge, const double *a, const double *b, unsigned crossing,
                    double least_share)
{
    const size_t tones = gauge->tones.count;
    double loudest = 0;
    double most = 0;
    for (size_t i = crossing * tones; i < (crossing + 1) * tones; i++)
        loudest = greater(loudest, b[i]);
    for (size_t i = crossing * tones; i < (crossing + 1) * tones; i++)
        most = a[i] > 0 ? greater(most, a[i] / greater(b[i], least_share * loudest)) : most;
    return most;
}

double gauge_ratio(const Gauge *gauge, const double *a, const double *b, unsigned crossing)
{
    return ratio(gauge, a, b, crossing, UNDER_LOUDEST);
}

double gauge_ratio_past_notches(const Gauge *gauge, const double *a, const double *b,
                                unsigned crossing)
{
    return ratio(gauge, a, b, crossing, 0.5);
}

// The first stimulus is all sources at once. The others are alike in the two graphs only if those
// have as many.
bool gauge_stays_within_ends(const Gauge *gauge, Tuning *const *cut, Tuning *const *old,
                             Tuning *const *fresh)
{
    size_t budget = MOST_FLOW_BYTES;
    Arena arena = {.budget = &budget};
    const Side lowered = settle(gauge, true, cut, &arena);
    const Side before = settle(gauge, true, old, &arena);
    const Side after = settle(gauge, false, fresh, &arena);
    double *levels = ARENA_NEW(&arena, double, level_count(gauge));
    double *limits = ARENA_NEW(&arena, double, level_count(gauge));
    bool fits = lowered.flow && before.flow && after.flow && limits;
    const unsigned stimuli = fits ? flow_stimulus_count(before.flow) : 0;
    for (unsigned stimulus = 0; fits && stimulus < stimuli; stimulus++) {
        memset(levels, 0, level_count(gauge) * sizeof *levels);
        memset(limits, 0, level_count(gauge) * sizeof *limits);
        raise_to(levels, gauge, lowered, stimulus);
        raise_to(limits, gauge, before, stimulus);
        if (stimulus == 0 || flow_stimulus_count(after.flow) == stimuli)
            raise_to(limits, gauge, after, stimulus);
        for (unsigned c = 0; fits && c < gauge->transition->crossing_count; c++)
            fits = gauge_ratio(gauge, levels, limits, c) <= RESPONSE_ERROR;
    }
    arena_free(&arena);
    return fits;
}
