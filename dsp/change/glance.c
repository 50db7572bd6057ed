#include "dsp/change/glance.h"

// Has a module other than those with orders moved so lately that its outputs may still hear it?
static bool has_company(const Timeline *timeline, const OutputSet *reached, const Order *orders,
                        unsigned count)
{
    double longest = -1;
    for (unsigned m = 0; m < timeline->chain->module_count; m++) {
        const Track *track = &timeline->tracks[m];
        if (track->count == 1 || !outputs_overlap(&timeline->paths.outputs[m], reached))
            continue;
        unsigned i = 0;
        while (i < count && orders[i].module != m)
            i++;
        longest = longest < 0 && i == count ? timeline_longest_stay(timeline) : longest;
        if (i == count && (double)track_last(track)->end + longest >= (double)orders->span.start)
            return true;
    }
    return false;
}

// Is each order a single crossfade that meets no other?
static bool are_lone_fades(const Timeline *timeline, const Order *orders, unsigned count)
{
    const Paths *paths = &timeline->paths;
    OutputSet reached = {0};
    for (unsigned i = 0; i < count; i++) {
        const unsigned m = orders[i].module;
        if (outputs_overlap(&reached, &paths->outputs[m]) ||
            (paths->merges_below[m] && timeline->chain->modules[m].out.channels > 1) ||
            !track_is_one_fade(&timeline->tracks[m], orders[i].span.start))
            return false;
        outputs_add(&reached, &paths->outputs[m]);
    }
    return !has_company(timeline, &reached, orders, count);
}

// Levels that all fall, or all rise, cannot pass either end, unless paths meet and cancel.
static bool all_go_one_way(const Timeline *timeline, const Order *orders, unsigned count)
{
    const Paths *paths = &timeline->paths;
    const double since = (double)orders->span.start - timeline_longest_stay(timeline);
    OutputSet reached = {0};
    unsigned directions = 0;
    for (unsigned i = 0; i < count; i++)
        outputs_add(&reached, &paths->outputs[orders[i].module]);
    for (unsigned m = 0; m < timeline->chain->module_count; m++) {
        const Track *track = &timeline->tracks[m];
        if (!outputs_overlap(&paths->outputs[m], &reached))
            continue;
        for (unsigned i = 1; i < track->count; i++) {
            if ((double)track->moves[i]->end < since &&
                track->moves[i]->span.start < orders->span.start)
                continue;
            if (paths_meet_from(paths, m))
                return false;
            directions |= track->moves[i]->directions;
        }
    }
    return directions != (GOES_DOWN | GOES_UP);
}

bool is_safe_at_a_glance(Timeline *timeline, const Order *orders, unsigned count)
{
    const unsigned tried = timeline_try_all(timeline, orders, count);
    const bool is_plain = tried == count && (are_lone_fades(timeline, orders, count) ||
                                             all_go_one_way(timeline, orders, count));
    timeline_take_all_back(timeline, orders, tried);
    return is_plain;
}
