#include "dsp/change/tuning.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/maths.h"

static const double FAINTEST = 1e-4; // a level that rises from silence sets off 80 dB down

static Tuning *new_tuning(const Module *module, bool bypass, Stay stay)
{
    Tuning *tuning = calloc(1, sizeof *tuning + module->tuning_size);
    if (tuning) {
        tuning->users = 1;
        tuning->bypass = bypass;
        tuning->stay = stay;
    }
    return tuning;
}

Tuning *tuning_create(const Module *module)
{
    const bool bypass = module_is_bypassed(module);
    Tuning *tuning = new_tuning(
        module, bypass, bypass ? (Stay){module->latency, module->latency, 0} : module_stay(module));
    if (tuning && module->type->tune)
        module->type->tune(module, tuning->bytes);
    return tuning;
}

Tuning *tuning_hold(Tuning *tuning)
{
    if (tuning)
        tuning->users++;
    return tuning;
}

void tuning_release(Tuning *tuning)
{
    if (tuning && --tuning->users == 0)
        free(tuning);
}

void tuning_replace(Tuning **place, Tuning *tuning)
{
    Tuning *old = *place;
    *place = tuning_hold(tuning);
    tuning_release(old);
}

bool tuning_same_levels(const Module *module, const Tuning *a, const Tuning *b)
{
    return a == b || memcmp(a->bytes, b->bytes, module->level_count * sizeof(double)) == 0;
}

bool tuning_same_shape(const Module *module, const Tuning *a, const Tuning *b)
{
    const size_t first = module->level_count * sizeof(double);
    return a == b || memcmp(a->bytes + first, b->bytes + first, module->tuning_size - first) == 0;
}

bool tuning_same_but_levels(const Module *module, const Tuning *a, const Tuning *b)
{
    return a->bypass == b->bypass && tuning_same_shape(module, a, b);
}

bool tuning_equal(const Module *module, const Tuning *a, const Tuning *b)
{
    return tuning_same_levels(module, a, b) && tuning_same_but_levels(module, a, b);
}

bool tuning_only_rises(const Module *module, const Tuning *from, const Tuning *to)
{
    bool rises = tuning_same_but_levels(module, from, to);
    for (unsigned i = 0; rises && i < module->level_count; i++) {
        const double was = tuning_levels(from)[i];
        const double is = tuning_levels(to)[i];
        rises = was * is >= 0 && fabs(is) >= fabs(was);
    }
    return rises;
}

// Its levels are for the caller to fill in.
static Tuning *copy_shape(const Module *module, const Tuning *shape, double **levels)
{
    Tuning *tuning = new_tuning(module, shape->bypass, shape->stay);
    if (tuning)
        *levels = memcpy(tuning->bytes, shape->bytes, module->tuning_size);
    return tuning;
}

// Until it rises, a level keeps its sign: a flip may break a balance between two paths.
static double level_between(double from, double to, double share)
{
    if (share == 0)
        return fabs(to) < fabs(from) ? (to == 0 ? to : copysign(to, from)) : from;
    if (fabs(to) <= fabs(from))
        return to;
    return to * pow(fmax(fabs(from / to), FAINTEST), 1 - share);
}

Tuning *tuning_between(const Module *module, const Tuning *from, const Tuning *to, double share,
                       const Tuning *shape)
{
    double *levels = NULL;
    Tuning *tuning = copy_shape(module, shape, &levels);
    for (unsigned i = 0; tuning && i < module->level_count; i++)
        levels[i] = level_between(tuning_levels(from)[i], tuning_levels(to)[i], share);
    return tuning;
}

Tuning *tuning_lowered(const Module *module, const Tuning *tuning, const Tuning *from,
                       const Tuning *to, const Tuning *shape, bool only_mutes)
{
    double *levels = NULL;
    Tuning *lowered = copy_shape(module, shape, &levels);
    for (unsigned i = 0; lowered && i < module->level_count; i++) {
        const double was = fabs(tuning_levels(from)[i]);
        const double is = fabs(tuning_levels(to)[i]);
        const double share = is == 0 ? 0 : is < was && !only_mutes ? is / was : 1;
        levels[i] = tuning_levels(tuning)[i] * share;
    }
    return lowered;
}
