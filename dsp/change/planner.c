#include "dsp/change/planner.h"

#include <stdlib.h>

#include "dsp/base/maths.h"
#include "dsp/change/tones.h"

// Seconds: how long the rest may lag behind the cuts, and the smoothing of a step on the way.
static const double LONGEST_DIP = 0.06, STEP_SMOOTHING = 0.04;
enum { HALVINGS = 5 };

void planner_open(Planner *planner)
{
    planner->arena = (Arena){0};
    planner->judge = judge_open(&planner->change);
}

void planner_close(Planner *planner)
{
    judge_close(planner->judge);
    arena_free(&planner->arena);
}

Orders planner_list(Planner *planner, unsigned room)
{
    return (Orders){ARENA_NEW(&planner->arena, Order, room), 0};
}

static void release_tuning(void *tuning)
{
    tuning_release(tuning);
}

Tuning *planner_adopt(Planner *planner, Tuning *tuning)
{
    return tuning && arena_adopt(&planner->arena, tuning, release_tuning) ? tuning : NULL;
}

static const Module *module_of(const Planner *planner, Order order)
{
    return &planner->change.timeline->chain->modules[order.module];
}

static Tuning *sent_to(const Planner *planner, Order order)
{
    return timeline_sent(planner->change.timeline, order.module);
}

void planner_add(const Planner *planner, Orders *orders, Order order)
{
    if (orders->items && order.tuning &&
        !tuning_equal(module_of(planner, order), order.tuning, sent_to(planner, order)))
        orders->items[orders->count++] = order;
}

Verdict planner_judge(const Planner *planner, Orders orders)
{
    const Verdict verdict = judge_orders(planner->judge, orders.items, orders.count);
    const Veto veto = planner->veto;
    return verdict != VERDICT_LOUD && veto.is_loud &&
                   veto.is_loud(veto.context, orders, planner->change.now)
               ? VERDICT_LOUD
               : verdict;
}

static bool is_safe(const Planner *planner, Orders orders)
{
    return orders.items && planner_judge(planner, orders) == VERDICT_SAFE;
}

static Tuning *part_of(Planner *planner, Order order, double share, bool with_shape)
{
    const Module *module = module_of(planner, order);
    const Tuning *sent = sent_to(planner, order);
    const Tuning *shape =
        with_shape || shape_is_cut(module, sent, order.tuning) ? order.tuning : sent;
    return planner_adopt(planner, tuning_between(module, sent, order.tuning, share, shape));
}

Tuning *planner_cut_of(Planner *planner, Order order)
{
    return part_of(planner, order, 0, false);
}

// A cut that is only to be hurried is one too.
Orders planner_cuts(Planner *planner, Orders orders)
{
    Orders cuts = planner_list(planner, orders.count);
    for (const Order *order = orders.items; cuts.items && order < orders.items + orders.count;
         order++) {
        const Track *track = &planner->change.timeline->tracks[order->module];
        if (tuning_equal(module_of(planner, *order), order->tuning, sent_to(planner, *order)) &&
            track_last(track)->directions & GOES_DOWN)
            cuts.items[cuts.count++] = *order;
        else
            planner_add(planner, &cuts,
                        (Order){order->module, planner_cut_of(planner, *order), order->span});
    }
    return cuts;
}

// From the outputs up, where a cut is least likely to upset anything.
Orders planner_drop_loud_cuts(Planner *planner, Orders cuts)
{
    Orders safe = planner_list(planner, cuts.count);
    if (!safe.items || planner_judge(planner, cuts) != VERDICT_LOUD)
        return cuts;
    for (unsigned i = cuts.count; i-- > 0;) {
        safe.items[safe.count++] = cuts.items[i];
        safe.count -= planner_judge(planner, safe) == VERDICT_LOUD;
    }
    return safe;
}

typedef struct {
    Orders orders, cuts;
    double *lags; // for each order
    Orders trial;
} Staging;

static const Order *order_for(Orders orders, unsigned module)
{
    for (unsigned i = 0; i < orders.count; i++)
        if (orders.items[i].module == module)
            return &orders.items[i];
    return NULL;
}

// Lists the cuts now, and each whole order so that it is heard at `arrival`; of those only what is
// due by `until`.
static Stages list_stages(const Planner *planner, Staging *staging, double arrival, uint64_t until)
{
    const uint64_t now = planner->change.now;
    Stages stages = {.next = UINT64_MAX};
    staging->trial.count = 0;
    for (unsigned i = 0; i < staging->orders.count; i++) {
        Order whole = staging->orders.items[i];
        const Order *cut = order_for(staging->cuts, whole.module);
        const bool is_all_cut =
            cut && tuning_equal(module_of(planner, whole), cut->tuning, whole.tuning);
        whole.span.start =
            is_all_cut ? now : (uint64_t)fmax((double)now, ceil(arrival - staging->lags[i]));
        if (cut && whole.span.start > now)
            staging->trial.items[staging->trial.count++] = *cut;
        if (whole.span.start <= until)
            staging->trial.items[staging->trial.count++] = whole;
        if (whole.span.start > now && whole.span.start < stages.next)
            stages.next = whole.span.start;
        if (whole.span.start > stages.last)
            stages.last = whole.span.start;
    }
    stages.first = staging->trial;
    return stages;
}

static bool can_arrive_at(const Planner *planner, Staging *staging, double arrival)
{
    return is_safe(planner, list_stages(planner, staging, arrival, UINT64_MAX).first);
}

static int compare_times(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

// When each cut, and each move under way, has begun to be heard in full. A change with no cut
// leaves no hole by waiting, so for that one also when they have been heard by their slowest paths.
// In order, and none before `earliest`. Returns how many.
static unsigned list_ends(const Planner *planner, Orders cuts, double earliest, double *ends)
{
    const Timeline *timeline = planner->change.timeline;
    unsigned count = 0;
    for (unsigned m = 0; m < timeline->chain->module_count; m++) {
        const Order *cut = order_for(cuts, m);
        const Track *track = &timeline->tracks[m];
        if (!cut && track->count == 1)
            continue;
        const double done = (double)span_end(cut ? cut->span : track_last(track)->span) +
                            timeline->chain->modules[m].latency;
        const Lag lag = judge_lag(planner->judge, m);
        const double heard[] = {done + lag.least, done + lag.most};
        const unsigned ways = !cuts.count && lag.most > lag.least ? 2 : 1;
        for (unsigned i = 0; i < ways; i++)
            if (heard[i] + LONGEST_DIP * timeline->chain->rate > earliest)
                ends[count++] = fmax(heard[i], earliest);
    }
    qsort(ends, count, sizeof *ends, compare_times);
    return count;
}

// The rest follows the first cut that makes room for it: a slow one elsewhere does not hold it up.
// It does not overlap that cut, which would make the level flutter. INFINITY if none makes room.
static double find_arrival(const Planner *planner, Staging *staging, double earliest)
{
    const double dip = LONGEST_DIP * planner->change.timeline->chain->rate;
    double ends[2 * MAX_MODULES];
    const unsigned count = list_ends(planner, staging->cuts, earliest, ends);
    unsigned first = 0;
    for (unsigned end = count; first < end;) {
        const unsigned middle = (first + end) / 2;
        if (can_arrive_at(planner, staging, ends[middle] + dip))
            end = middle;
        else
            first = middle + 1;
    }
    if (first == count)
        return INFINITY;
    double early = ends[first];
    double late = early + dip;
    for (unsigned i = first, tries = 0; i < count && ends[i] < late && tries < HALVINGS; i++) {
        if (i > first && ends[i] == early)
            continue;
        if (can_arrive_at(planner, staging, ends[i]))
            return ends[i];
        early = ends[i];
        tries++;
    }
    for (unsigned i = 0; i < HALVINGS; i++) {
        const double middle = (early + late) / 2;
        *(can_arrive_at(planner, staging, middle) ? &late : &early) = middle;
    }
    return late;
}

bool planner_stages(Planner *planner, Orders orders, Orders cuts, Stages *stages)
{
    Staging staging = {orders, cuts, ARENA_NEW(&planner->arena, double, orders.count),
                       planner_list(planner, 2 * orders.count)};
    if (!staging.trial.items || planner_judge(planner, orders) == VERDICT_UNKNOWN) // for its lags
        return false;
    double early = INFINITY;
    for (unsigned i = 0; i < orders.count; i++) {
        staging.lags[i] = judge_lag(planner->judge, orders.items[i].module).least;
        early = fmin(early, (double)planner->change.now + staging.lags[i]);
    }
    const double arrival = find_arrival(planner, &staging, early);
    if (isinf(arrival))
        return false;
    *stages = list_stages(planner, &staging, arrival, planner->change.now);
    // What is sent must be safe even if nothing follows it.
    return is_safe(planner, stages->first);
}

static Orders parts_of(Planner *planner, Orders orders, double share, bool with_shape)
{
    const unsigned step = (unsigned)(STEP_SMOOTHING * planner->change.timeline->chain->rate);
    Orders parts = planner_list(planner, orders.count);
    for (unsigned i = 0; i < orders.count; i++) {
        Order part = orders.items[i];
        part.tuning = part_of(planner, part, share, with_shape);
        if (part.tuning && share > 0 &&
            !tuning_same_levels(module_of(planner, part), part.tuning, orders.items[i].tuning))
            part.span.length = smaller(part.span.length, step);
        planner_add(planner, &parts, part);
    }
    return parts;
}

Orders planner_furthest(Planner *planner, Orders orders, Orders cuts)
{
    const Orders shapes = parts_of(planner, orders, 0, true);
    const bool with_shapes = is_safe(planner, shapes);
    Orders best = with_shapes ? shapes : cuts;
    double low = 0;
    double high = 1;
    for (unsigned i = 0; i < HALVINGS; i++) {
        const double share = (low + high) / 2;
        const Orders parts = parts_of(planner, orders, share, with_shapes);
        const bool fits = parts.count && is_safe(planner, parts);
        best = fits ? parts : best;
        *(fits ? &low : &high) = share;
    }
    return best;
}

Orders planner_last_resort(Planner *planner, Orders orders)
{
    const Orders shapes = parts_of(planner, orders, 0, true);
    return shapes.count ? shapes : orders;
}
