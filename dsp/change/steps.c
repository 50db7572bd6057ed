#include "dsp/change/steps.h"

static const double SLIGHT_LAG = 1.12; // 1 dB

// The most by which a level of that move is above its target, as a ratio.
static double way_left(const Module *module, const Move *move, uint64_t now)
{
    double most = 1;
    for (unsigned i = 0; i < module->level_count; i++) {
        const double present = fabs(ramp_value(&move->ramps[i], (double)now));
        if (present > most * fabs(move->ramps[i].to))
            most = present / fabs(move->ramps[i].to);
    }
    return most;
}

bool steps_down_are_safe(const View *earlier)
{
    const Timeline *timeline = earlier->timeline;
    double way = 1;
    for (unsigned m = 0; m < timeline->chain->module_count; m++)
        way *= way_left(&timeline->chain->modules[m],
                        timeline->tracks[m].moves[earlier->move_counts[m] - 1], earlier->now);
    return way <= SLIGHT_LAG;
}

bool step_goes_down(const Timeline *timeline, unsigned module)
{
    const Track *track = &timeline->tracks[module];
    const Move *step = track_last(track);
    const Move *last = track->moves[track->count - 2];
    bool goes_down = !paths_meet_from(&timeline->paths, module) && step->parts == MOVES_LEVELS &&
                     step->directions == GOES_DOWN;
    for (unsigned i = 0; goes_down && i < timeline->chain->modules[module].level_count; i++)
        goes_down = fabs(step->ramps[i].to) <= fabs(last->ramps[i].to);
    return goes_down;
}

bool step_only_reshapes(const View *view, unsigned module)
{
    const Track *track = &view->timeline->tracks[module];
    bool reshapes = view->first_live[module] + 1 < track->count &&
                    !paths_meet_from(&view->timeline->paths, module);
    for (unsigned i = view->first_live[module]; reshapes && i < track->count; i++)
        reshapes = track->moves[i]->parts == MOVES_SHAPE &&
                   track->moves[i]->span.length == track_last(track)->span.length;
    return reshapes;
}

static bool is_no_louder(Flow *flow, const Module *module, const Tuning *from, const Tuning *to)
{
    for (unsigned route = module_route_count(module); route-- > 0;) {
        const Bound *was = flow_shape(flow, module, from, route);
        const Bound *is = flow_shape(flow, module, to, route);
        for (unsigned i = 0; i < flow_tone_count(flow); i++)
            if (is[i].most > ROUNDING * was[i].most)
                return false;
    }
    return true;
}

bool step_has_quietest_shape(const View *view, Flow *flow, unsigned module)
{
    const Track *track = &view->timeline->tracks[module];
    const Tuning *last = track_last(track)->tuning;
    for (unsigned i = track->count - 1; i >= view->first_live[module]; i--) {
        const Tuning *earlier = track->moves[i - 1]->tuning;
        if (last->stay.least < earlier->stay.least || last->stay.most > earlier->stay.most ||
            last->stay.ringing > earlier->stay.ringing ||
            !is_no_louder(flow, &view->timeline->chain->modules[module], earlier, last))
            return false;
    }
    return true;
}
