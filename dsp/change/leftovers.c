#include "dsp/change/leftovers.h"

#include "dsp/base/maths.h"

enum { RINGING_OUT = 4 }; // time constants

static double time_to_leave(const Tuning *tuning)
{
    return tuning->stay.most + RINGING_OUT * tuning->stay.ringing;
}

static double last_in(const Leftover *leftovers, const Module *module, const Track *track)
{
    double last = (double)track->loud_until;
    for (const Source *source = module->sources; source < module->sources + module->source_count;
         source++) {
        for (unsigned i = 0; source_is_heard(module, source) && i < source->format.channels; i++) {
            const int above = source->outlets[i].module;
            if (above != CHAIN_INPUT && above < (int)module->index)
                last = fmax(last, leftovers[above].last_out);
        }
    }
    return last > (double)track->built_at ? last : 0;
}

// Each tuning plays it for as long as it lasts, unless the sound was past its reach by then.
static double last_out(const Track *track, double last_in)
{
    double last = last_in;
    for (unsigned i = 0; last_in > 0 && i < track->count; i++) {
        const double gone = last_in + time_to_leave(track->moves[i]->tuning);
        const double replaced = i + 1 < track->count ? (double)track->moves[i + 1]->end : INFINITY;
        if (i == 0 || (double)track->moves[i]->span.start < gone)
            last = fmax(last, fmin(gone, replaced));
    }
    return last;
}

// Where paths cancel, a raise can be a cut.
static double end_of_cuts(const Timeline *timeline, unsigned module)
{
    const Track *track = &timeline->tracks[module];
    const bool may_cancel =
        timeline->paths.merges_below[module] || paths_meet_in(&timeline->chain->modules[module]);
    double end = 0;
    for (unsigned i = 1; i < track->count; i++)
        if (may_cancel || track->moves[i]->directions & GOES_DOWN)
            end = fmax(end, (double)track->moves[i]->end);
    return end;
}

static void find(Leftover *leftovers, const Timeline *timeline, bool counts_cuts)
{
    for (unsigned m = 0; m < timeline->chain->module_count; m++) {
        const Track *track = &timeline->tracks[m];
        const double in = last_in(leftovers, &timeline->chain->modules[m], track);
        leftovers[m] =
            (Leftover){in, fmax(last_out(track, in), counts_cuts ? end_of_cuts(timeline, m) : 0)};
    }
}

void leftovers_find_marked(Leftover *leftovers, const Timeline *timeline)
{
    find(leftovers, timeline, false);
}

void leftovers_find_all(Leftover *leftovers, const Timeline *timeline)
{
    find(leftovers, timeline, true);
}

bool leftover_may_sound(Leftover leftover, const Tuning *tuning, uint64_t now)
{
    return leftover.last_in > 0 &&
           (double)now < fmax(leftover.last_out, leftover.last_in + time_to_leave(tuning));
}
