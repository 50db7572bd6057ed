#include "dsp/change/timeline.h"

#include <stdlib.h>
#include <string.h>

#include "dsp/base/maths.h"
#include "dsp/change/lag.h"

double ramp_value(const Ramp *ramp, double time)
{
    const double since = time - (double)ramp->span.start;
    if (since >= ramp->span.length)
        return ramp->to;
    if (since <= 0)
        return ramp->from;
    return ramp->from +
           (ramp->to - ramp->from) * (0.5 - 0.5 * cos(M_PI * since / ramp->span.length));
}

static uint64_t later(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

// As ramp_to(), but `span` may begin after `now`. Returns whether the ramp was set off anew.
static bool steer(Ramp *ramp, double target, uint64_t now, Span span)
{
    if (target == ramp->to && span_end(span) >= span_end(ramp->span) && ramp->span.start <= now)
        return false;
    // A ramp that is under way goes on until then, and one that was waiting never starts.
    const double present = ramp_value(ramp, (double)now);
    const double then = ramp->span.start <= now ? ramp_value(ramp, (double)span.start) : present;
    *ramp = (Ramp){fabs(then) > fabs(present) ? then : present, target, span};
    return true;
}

static BypassState foreseen_state(const Ramp *bypass, uint64_t now)
{
    if (bypass->to == 0 && bypass->span.start > now)
        return BYPASS_COMING_BACK;
    return ramp_value(bypass, (double)now) == 1 ? BYPASS_BYPASSED : BYPASS_HEARD;
}

// This follows node_receive(). Returns when the rest of the tuning is taken, and how fast.
static Span place_bypass(Move *move, const Move *last, const Module *module)
{
    const uint64_t now = move->span.start;
    const BypassTimes times = bypass_times(module);
    const unsigned quick = smaller(move->span.length, times.quick);
    const bool bypass = move->tuning->bypass;
    Ramp *ramp = &move->ramps[module->level_count];
    const bool is_bypassed = ramp_value(ramp, (double)now) == 1;
    const BypassReaction reaction = bypass_reaction(foreseen_state(ramp, now), bypass);

    Span rest = {now, reaction.is_quick ? quick : move->span.length};
    if (bypass && steer(ramp, 1, now, move->span) && !is_bypassed)
        move->parts |= MOVES_BYPASS;
    if (bypass && !is_bypassed)
        rest.start = span_end(ramp->span);
    if (reaction.restarts_wait && !(tuning_same_levels(module, last->tuning, move->tuning) &&
                                    tuning_same_shape(module, last->tuning, move->tuning)))
        move->settled_at = rest.start + quick + times.settling;
    const uint64_t back = reaction.waits_to_return && quick ? later(now, move->settled_at) : now;
    if (!bypass && steer(ramp, 0, now, (Span){back, move->span.length}))
        move->parts |= MOVES_BYPASS;
    return rest;
}

// A crossfade waits for the last to end, which it hurries to its own length.
static uint64_t end_of_wait(const Move *last, Span span)
{
    const uint64_t end = span_end(last->fade);
    return end < span_end(span) ? later(end, span.start) : span_end(span);
}

bool move_still_waited(const Move *move, const Move *later)
{
    return move->parts & MOVES_SHAPE && move->fade.length > move->span.length &&
           span_end(move->fade) - move->span.length >= later->span.start;
}

static void place_shape(Move *move, const Move *last, const Module *module, Span span)
{
    move->shortens_fades = span_end(last->fade) > span_end(span);
    move->fade = last->fade;
    if (tuning_same_shape(module, last->tuning, move->tuning) && !move->shortens_fades)
        return;
    move->parts |= MOVES_SHAPE;
    move->slows_fades = !module->latency && span.length > last->span.length;
    move->fade = (Span){span.start, (unsigned)(end_of_wait(last, span) - span.start) + span.length};
    if (module->latency) // it works on frames of its own, whose overlap is the fade
        move->fade.length = 2 * module->latency;
    move->has_unknown_curve = module->latency || move->fade.length != span.length;
}

static void place_levels(Move *move, const Move *last, const Module *module, Span span)
{
    const double *levels = tuning_levels(move->tuning);
    if (module->traits & FADES_AS_ONE) {
        move->levels_jump = !tuning_same_shape(module, last->tuning, move->tuning) &&
                            !tuning_same_levels(module, last->tuning, move->tuning);
        span = move->levels_jump ? (Span){move->span.start, 0}
                                 : (Span){end_of_wait(last, span), span.length};
    }
    for (unsigned i = 0; i < module->level_count; i++) {
        Ramp *ramp = &move->ramps[i];
        if (steer(ramp, levels[i], move->span.start, span)) {
            move->parts |= MOVES_LEVELS;
            move->directions |= ramp->to * ramp->from < 0           ? GOES_DOWN | GOES_UP
                                : fabs(ramp->to) < fabs(ramp->from) ? GOES_DOWN
                                                                    : GOES_UP;
        }
    }
}

// Works out all that follows from the move's tuning and span.
static void place(Move *move, const Move *last, const Module *module)
{
    *move = (Move){move->tuning,
                   move->span,
                   .settled_at = last->settled_at,
                   .pinned_until = move->pinned_until,
                   .is_pending = move->is_pending,
                   .receipt = move->receipt,
                   .time = move->time};
    memcpy(move->ramps, last->ramps, (module->level_count + 1) * sizeof(Ramp));
    const Span span = place_bypass(move, last, module);
    place_shape(move, last, module, span);
    place_levels(move, last, module, span);
    if (move->parts & (MOVES_SHAPE | MOVES_BYPASS))
        move->directions = GOES_DOWN | GOES_UP;
    move->end = span_end(move->fade);
    for (unsigned i = 0; i <= module->level_count; i++)
        move->end = later(move->end, span_end(move->ramps[i].span));
    if (module->in.size && move->parts) // the next frame takes it, and is then heard for so long
        move->end += module->in.hop + module->in.size;
}

static Move *new_move(const Module *module, Tuning *tuning)
{
    Move *move = tuning ? calloc(1, sizeof *move + (module->level_count + 1) * sizeof(Ramp)) : NULL;
    if (move)
        move->tuning = tuning_hold(tuning);
    return move;
}

static void remove_move(Track *track, unsigned index)
{
    tuning_release(track->moves[index]->tuning);
    free(track->moves[index]);
    track->count--;
    memmove(&track->moves[index], &track->moves[index + 1],
            (track->count - index) * sizeof(Move *));
}

static bool begin_track(Track *track, const Module *module)
{
    Tuning *tuning = tuning_create(module);
    Move *move = new_move(module, tuning);
    for (unsigned i = 0; move && i <= module->level_count; i++)
        move->ramps[i].from = move->ramps[i].to =
            i < module->level_count ? tuning_levels(tuning)[i] : tuning->bypass;
    tuning_release(tuning);
    if (move)
        track->moves[track->count++] = move;
    return move != NULL;
}

Timeline *timeline_create(Chain *chain)
{
    Arena arena = {0};
    Timeline *timeline = ARENA_NEW(&arena, Timeline, 1);
    if (!timeline)
        return NULL;
    *timeline = (Timeline){.chain = chain_hold(chain), .arena = arena};
    timeline->tracks = ARENA_NEW(&timeline->arena, Track, chain->module_count);
    paths_trace(&timeline->paths, chain, &timeline->arena);
    bool fine = timeline->arena.status == ARENA_OK;
    for (unsigned i = 0; fine && i < chain->module_count; i++)
        fine = begin_track(&timeline->tracks[i], &chain->modules[i]);
    if (fine)
        return timeline;
    timeline_destroy(timeline);
    return NULL;
}

void timeline_destroy(Timeline *timeline)
{
    if (!timeline)
        return;
    for (unsigned i = 0; timeline->tracks && i < timeline->chain->module_count; i++)
        while (timeline->tracks[i].count)
            timeline_take_back(timeline, i);
    chain_destroy(timeline->chain);
    arena_free(&timeline->arena);
}

void timeline_sent_with(const Timeline *timeline, const Order *orders, unsigned count,
                        Tuning **tunings)
{
    for (unsigned i = 0; i < timeline->chain->module_count; i++)
        tunings[i] = timeline_sent(timeline, i);
    for (unsigned i = 0; i < count; i++)
        tunings[orders[i].module] = orders[i].tuning;
}

bool timeline_try(Timeline *timeline, Order order)
{
    const Module *module = &timeline->chain->modules[order.module];
    Track *track = &timeline->tracks[order.module];
    Move *move = new_move(module, order.tuning);
    if (!move)
        return false;
    move->span = order.span;
    place(move, track_last(track), module);
    track->moves[track->count++] = move;
    return true;
}

void timeline_take_back(Timeline *timeline, unsigned module)
{
    Track *track = &timeline->tracks[module];
    remove_move(track, track->count - 1);
}

unsigned timeline_try_all(Timeline *timeline, const Order *orders, unsigned count)
{
    unsigned tried = 0;
    while (tried < count && timeline_try(timeline, orders[tried]))
        tried++;
    return tried;
}

void timeline_take_all_back(Timeline *timeline, const Order *orders, unsigned count)
{
    while (count)
        timeline_take_back(timeline, orders[--count].module);
}

// The second takes the place of both. It is as loud as either ever was, until `until`.
static void merge_moves(const Move *first, Move *second, uint64_t until, const Module *module)
{
    for (unsigned i = 0; i < module->level_count; i++) {
        const double values[] = {ramp_value(&first->ramps[i], (double)first->span.start),
                                 ramp_value(&second->ramps[i], (double)second->span.start),
                                 ramp_value(&second->ramps[i], (double)until)};
        double loudest = 0;
        for (size_t k = 0; k < COUNT_OF(values); k++)
            loudest = fabs(values[k]) > fabs(loudest) ? values[k] : loudest;
        second->ramps[i] = (Ramp){loudest, loudest, {0}};
    }
    if (first->parts & MOVES_SHAPE) {
        const uint64_t length = span_end(second->fade) - first->fade.start;
        second->fade =
            (Span){first->fade.start, length < UINT32_MAX ? (unsigned)length : UINT32_MAX};
        second->has_unknown_curve = true;
    }
    second->span.start = first->span.start;
    second->parts |= first->parts;
    second->shortens_fades |= first->shortens_fades;
    second->directions |= first->directions;
    second->levels_jump = false;
    second->is_pending = false;
}

// Under a dragged fader, the older that moves are, the more time each stands for.
static void thin_out(Track *track, const Module *module)
{
    const double now = (double)track_last(track)->span.start + 1;
    unsigned closest = 1;
    double least = INFINITY;
    for (unsigned i = 1; i + 3 < track->count; i++) {
        const double start = (double)track->moves[i]->span.start;
        const bool is_pinned = (double)track->moves[i]->pinned_until > now;
        const double share = // at most 1 unless it is pinned
            is_pinned + ((double)track->moves[i + 2]->span.start - start) / (now - start);
        closest = share < least ? i : closest;
        least = fmin(share, least);
    }
    merge_moves(track->moves[closest], track->moves[closest + 1],
                track->moves[closest + 2]->span.start, module);
    remove_move(track, closest);
}

// A delay that is made longer plays old sound again, so moves are kept for longer than any delay.
enum { KEPT_SECONDS = 120 };

void timeline_keep(Timeline *timeline, unsigned index)
{
    const Module *module = &timeline->chain->modules[index];
    Track *track = &timeline->tracks[index];
    const Move *move = track_last(track);
    for (unsigned i = 1; move->slows_fades && i + 1 < track->count; i++) {
        Move *replaced = track->moves[i];
        if (move_still_waited(replaced, move)) { // the shape before it lasts as long as this fade
            replaced->fade.length = (unsigned)(span_end(move->fade) - replaced->fade.start);
            replaced->end = later(replaced->end, span_end(move->fade));
        }
    }
    while (track->count > 2 &&
           (double)track->moves[1]->end + KEPT_SECONDS * module->rate < (double)move->span.start)
        remove_move(track, 0);
    if (track->count > MOST_MOVES)
        thin_out(track, module);
}

void timeline_keep_pending(Timeline *timeline, unsigned index, double time, size_t receipt)
{
    Track *track = &timeline->tracks[index];
    Move *move = track->moves[track->count - 1];
    const Move *last = track->moves[track->count - 2];
    move->is_pending = true;
    move->time = time;
    move->receipt = receipt;
    if (last->is_pending && last->time == time && track->count > 2) { // it will never be heard
        remove_move(track, track->count - 2);
        place(move, track->moves[track->count - 2], &timeline->chain->modules[index]);
    }
    timeline_keep(timeline, index);
}

static void follow_track(Track *track, const Module *module, const Engine *engine, uint64_t now)
{
    unsigned first = track->count;
    while (first > 1 && track->moves[first - 1]->is_pending)
        first--;
    for (unsigned i = first; i < track->count; i++) {
        Move *move = track->moves[i];
        uint64_t start = now;
        move->is_pending = !engine_has_taken(engine, move->receipt, &start);
        start = later(move->is_pending ? now : start, track->moves[i - 1]->span.start);
        if (start != move->span.start || i > first) {
            move->span.start = start;
            place(move, track->moves[i - 1], module);
        }
    }
}

void timeline_follow(Timeline *timeline, const Engine *engine, uint64_t now)
{
    for (unsigned i = 0; i < timeline->chain->module_count; i++)
        if (track_last(&timeline->tracks[i])->is_pending)
            follow_track(&timeline->tracks[i], &timeline->chain->modules[i], engine, now);
}

void timeline_forget_receipts(Timeline *timeline)
{
    for (unsigned i = 0; i < timeline->chain->module_count; i++)
        for (unsigned k = 0; k < timeline->tracks[i].count; k++)
            timeline->tracks[i].moves[k]->is_pending = false;
}

void timeline_inherit(Timeline *timeline, Timeline *old)
{
    timeline->has_marks = old->has_marks;
    for (unsigned i = 0; i < timeline->chain->module_count; i++) {
        const Track fresh = timeline->tracks[i];
        Track *track = &timeline->tracks[i];
        *track = old->tracks[i];
        old->tracks[i] = fresh;
    }
    timeline_forget_receipts(timeline);
}

void timeline_pin(Timeline *timeline, uint64_t until)
{
    for (Track *track = timeline->tracks; track < timeline->tracks + timeline->chain->module_count;
         track++)
        track->moves[track->count - 1]->pinned_until = until;
}

void timeline_mark_loud(Timeline *timeline, unsigned module, uint64_t until)
{
    timeline->tracks[module].loud_until = later(timeline->tracks[module].loud_until, until);
    timeline->has_marks |= until != 0;
}

double timeline_longest_stay(const Timeline *timeline)
{
    double sum = 0;
    for (unsigned i = 0; i < timeline->chain->module_count; i++) {
        const Track *track = &timeline->tracks[i];
        double longest = 0;
        for (unsigned k = 0; k < track->count; k++) {
            const Stay stay = track->moves[k]->tuning->stay;
            longest = fmax(longest, stay.most + RINGING_TIMES * stay.ringing);
        }
        sum += longest;
    }
    return timeline->paths.has_loops ? 2 * sum : sum;
}

// With bypass, or within one eq, the parts of a single move are kept from being heard together.
bool track_is_one_fade(const Track *track, uint64_t now)
{
    unsigned parts = 0;
    unsigned count = 0;
    for (unsigned i = track->count; --i > 0 && (!count || track->moves[i]->end > now); count++)
        parts |= track->moves[i]->parts;
    return !(parts & (parts - 1)) ||
           (count == 1 && (parts & MOVES_BYPASS || track_last(track)->levels_jump));
}
