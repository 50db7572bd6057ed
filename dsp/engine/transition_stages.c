// A transition's way from its warm-up to its end, on which the two threads must agree.
#include "dsp/base/maths.h"
#include "dsp/engine/transition.h"

static bool go(Transition *transition, TransitionStage from, TransitionStage to)
{
    return atomic_compare_exchange_strong(&transition->stage, &from, to);
}

bool transition_hold(Transition *transition)
{
    return go(transition, TRANSITION_WARMING, TRANSITION_HELD);
}

void transition_release(Transition *transition)
{
    go(transition, TRANSITION_HELD, TRANSITION_WARMING);
}

void transition_begin(Transition *transition, uint64_t now)
{
    transition->entry.span.start = now;
    transition->fade.span.start = now + transition->warm_up;
    for (unsigned i = 0; i < transition->resumption_count; i++) {
        const Resumption *resumption = &transition->resumptions[i];
        resumption->resume(resumption->state, resumption->old_state);
    }
    trims_resume(transition->inherited);
    transition->stage = TRANSITION_WARMING;
}

void transition_postpone(Transition *transition, uint64_t start)
{
    if (transition->stage != TRANSITION_FADING && start > transition->fade.span.start)
        transition->fade.span.start = start;
}

void transition_hurry(Transition *transition, uint64_t now)
{
    const unsigned quick = transition->entry.span.length;
    Ramp *fade = &transition->fade;
    if (now <= fade->span.start)
        fade->span.length = smaller(fade->span.length, quick);
    else
        ramp_to(fade, 1, (Span){now, quick});
}

// A piece ends where the crossfade begins, and where it ends.
unsigned transition_piece(Transition *transition, uint64_t now, unsigned count)
{
    Span *fade = &transition->fade.span;
    if (now == fade->start && transition->stage != TRANSITION_FADING &&
        !go(transition, TRANSITION_WARMING, TRANSITION_FADING))
        fade->start += PIECE;
    return count_before(fade->start, now, count_before(span_end(*fade), now, count));
}

bool transition_end_if_due(Transition *transition, uint64_t now)
{
    if (now < span_end(transition->fade.span) || transition->stage != TRANSITION_FADING)
        return false;
    transition->stage = TRANSITION_ENDED;
    return true;
}
