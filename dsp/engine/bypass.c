#include "dsp/engine/bypass.h"

#include "dsp/base/maths.h"

static const double SETTLING = 0.08; // seconds that filters are given

BypassTimes bypass_times(const Module *module)
{
    if (!module->type->lingers)
        return (BypassTimes){0};
    return (BypassTimes){(unsigned)ceil(QUICK_FADE * module->rate),
                         2 * module->latency + (unsigned)(SETTLING * module->rate)};
}

BypassReaction bypass_reaction(BypassState state, bool bypass)
{
    static const BypassReaction into_bypass = {.is_quick = true, .restarts_wait = true};
    static const BypassReaction out_of_bypass[] = {
        [BYPASS_HEARD] = {.restarts_wait = true},
        [BYPASS_BYPASSED] = {.is_quick = true, .restarts_wait = true, .waits_to_return = true},
        // Leave bypass at the time first planned, even if more changes arrive meanwhile.
        [BYPASS_COMING_BACK] = {.is_quick = true, .waits_to_return = true},
    };
    return bypass ? into_bypass : out_of_bypass[state];
}
