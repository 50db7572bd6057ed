#include "dsp/base/maths.h"
#include "dsp/change/side_by_side.h"
#include "dsp/change/warm_up.h"
#include "dsp/change/ways.h"

// Seconds: between two steps of a change that goes step by step, and while the ring is full.
static const double STEP = 0.02, RETRY = 0.001;

Changer *changer_new(Timeline *timeline)
{
    Arena arena = {0};
    const unsigned count = timeline ? timeline->chain->module_count : 0;
    Changer *changer = timeline ? ARENA_NEW(&arena, Changer, 1) : NULL;
    if (changer)
        *changer = (Changer){.timeline = timeline,
                             .module_count = count,
                             .setpoints = ARENA_NEW(&arena, Setpoint, count),
                             .orders = ARENA_NEW(&arena, Order, count),
                             .before = ARENA_NEW(&arena, Tuning *, count),
                             .after = ARENA_NEW(&arena, Tuning *, count),
                             .goals = ARENA_NEW(&arena, Tuning *, count),
                             .leftovers = ARENA_NEW(&arena, Leftover, count)};
    if (!changer || arena.status != ARENA_OK) {
        timeline_destroy(timeline);
        arena_free(&arena);
        return NULL;
    }
    changer->arena = arena;
    for (unsigned i = 0; i < count; i++)
        changer->setpoints[i].wanted = tuning_hold(timeline_sent(timeline, i));
    return changer;
}

Changer *changer_create(Chain *chain, Report *report)
{
    Engine *engine = engine_create(chain, report);
    Changer *changer = engine ? changer_new(timeline_create(chain)) : NULL;
    if (changer) {
        changer->engine = engine;
    } else if (engine) {
        report_no_memory(report);
        engine_destroy(engine);
    }
    return changer;
}

void changer_destroy(Changer *changer)
{
    if (!changer)
        return;
    for (Setpoint *setpoint = changer->setpoints;
         setpoint < changer->setpoints + changer->module_count; setpoint++) {
        tuning_release(setpoint->wanted);
        tuning_release(setpoint->before);
        tuning_release(setpoint->glide_start);
        tuning_release(setpoint->glide_end);
    }
    backlog_drop(changer);
    engine_destroy(changer->engine);
    old_side_destroy(changer->transition.old_side);
    timeline_destroy(changer->timeline);
    arena_free(&changer->arena);
}

Engine *changer_engine(const Changer *changer)
{
    return changer->engine;
}

void changer_set_lateness(Changer *changer, double seconds)
{
    changer->lateness = (unsigned)ceil(seconds * changer->timeline->chain->rate);
}

static bool note_setpoint(Changer *changer, const Module *module, double glide_step_seconds)
{
    Setpoint *setpoint = &changer->setpoints[module->index];
    Tuning *tuning = tuning_create(module);
    if (!tuning)
        return false;
    for (unsigned i = 0; !changer->has_new_request && i < changer->module_count; i++)
        if (changer->setpoints[i].before)
            tuning_replace(&changer->setpoints[i].before, NULL);
    changer->request_count += !changer->has_new_request;
    changer->has_new_request = true;
    setpoint->request = changer->request_count;
    if (setpoint->before) {
        tuning_release(setpoint->wanted);
    } else {
        setpoint->before = setpoint->wanted;
        setpoint->was_waiting = setpoint->is_unsent;
    }
    setpoint->wanted = tuning;
    backlog_note_request(changer, module);
    setpoint->smoothing =
        (unsigned)lround(number(&module->common[SMOOTHING]) * module->rate / 1000);
    setpoint->not_before =
        engine_now(changer->engine) + (uint64_t)llround(glide_step_seconds * module->rate);
    changer->unsent_count += !setpoint->is_unsent;
    setpoint->is_unsent = true;
    return true;
}

// A module that has begun to glide counts as gliding until all of the glide is sent. Its last step
// must not be measured against the one before, which may have been held back as too loud.
bool changer_request(Changer *changer, const Module *module, double glide_step_seconds)
{
    Setpoint *setpoint = &changer->setpoints[module->index];
    if (glide_step_seconds > 0 || setpoint->glide_end) {
        Tuning *end = tuning_create(&changer->timeline->chain->modules[module->index]);
        if (!end)
            return false;
        tuning_release(setpoint->glide_end);
        setpoint->glide_end = end;
        if (!setpoint->glide_start)
            setpoint->glide_start = tuning_hold(setpoint->wanted);
    }
    return note_setpoint(changer, module, glide_step_seconds);
}

// A glide that follows another sets off from what sounds now.
void changer_begin_glide(Changer *changer)
{
    changer->is_gliding = true;
    for (unsigned i = 0; i < changer->module_count; i++)
        if (changer->setpoints[i].glide_start)
            tuning_replace(&changer->setpoints[i].glide_start, timeline_sent(changer->timeline, i));
}

void changer_end_glide(Changer *changer)
{
    changer->is_gliding = false;
}

Timeline *changer_heard_timeline(const Changer *changer)
{
    const OldSide *old_side = changer->transition.old_side;
    return old_side ? old_side_timeline(old_side) : changer->timeline;
}

void changer_send(Changer *changer, Orders orders, double time)
{
    Timeline *timeline = changer->timeline;
    backlog_check_orders(changer, orders);
    if (changer->transition.old_side && orders.count)
        old_side_follow(changer->transition.old_side,
                        (Sending){changer->engine, timeline, time, orders.items->span.start},
                        orders);
    for (const Order *order = orders.items; order < orders.items + orders.count; order++) {
        const Module *module = &timeline->chain->modules[order->module];
        const Tuning *last = timeline_sent(timeline, order->module);
        const Tuning *tuning = order->tuning;
        Setpoint *setpoint = &changer->setpoints[order->module];
        const bool is_retuned =
            !tuning_same_levels(module, last, tuning) || !tuning_same_shape(module, last, tuning);
        if (!timeline_try(timeline, *order))
            continue;
        const size_t receipt = engine_retune(
            changer->engine, time, order->module,
            (Retuning){tuning->bytes, tuning->bypass, is_retuned, order->span.length});
        timeline_keep_pending(timeline, order->module, time, receipt);
        if (setpoint->is_unsent && tuning_equal(module, tuning, setpoint->wanted)) {
            setpoint->is_unsent = false;
            changer->unsent_count--;
        }
    }
    if (changer->transition.old_side && orders.count)
        warm_up_extend(changer, orders, time);
}

Change changer_describe(const Changer *changer, uint64_t now)
{
    Change change = {changer->timeline,
                     now,
                     changer->began,
                     changer->before,
                     changer->after,
                     changer->goals,
                     .lateness = changer->lateness};
    for (unsigned i = 0; i < changer->module_count; i++) {
        const Setpoint *setpoint = &changer->setpoints[i];
        changer->before[i] = setpoint->glide_start ? setpoint->glide_start
                             : setpoint->before    ? setpoint->before
                                                   : setpoint->wanted;
        changer->after[i] = setpoint->glide_end ? setpoint->glide_end : setpoint->wanted;
        changer->goals[i] = setpoint->wanted;
        if (setpoint->glide_end)
            outputs_add(&change.gliding, &changer->timeline->paths.outputs[i]);
    }
    return change;
}

bool changer_must_not_raise(const Changer *changer, Order order)
{
    return side_by_side_holds(changer, order.module) ||
           leftover_may_sound(changer->leftovers[order.module], order.tuning, order.span.start);
}

uint64_t changer_after_a_step(const Changer *changer, uint64_t now)
{
    return now + (uint64_t)ceil(STEP * changer->timeline->chain->rate);
}

static void forget_glide(const Changer *changer)
{
    for (Setpoint *setpoint = changer->setpoints;
         setpoint < changer->setpoints + changer->module_count; setpoint++) {
        if (setpoint->glide_end) {
            tuning_replace(&setpoint->glide_start, NULL);
            tuning_replace(&setpoint->glide_end, NULL);
        }
    }
}

static uint64_t earlier(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static void look_at_setpoints(Changer *changer, uint64_t now, double time)
{
    changer->due = ways_send(changer, now, time);
    // A glide has limits of its own, and a transition ends by itself.
    if (!changer->unsent_count || changer->is_gliding || changer->transition.old_side)
        backlog_drop(changer);
    if (changer->has_new_request)
        changer->due = earlier(changer->due, backlog_next_plan(changer));
    changer->has_new_request = false;
    changer->is_holding = changer->unsent_count != 0;
    if (!changer->is_holding && !changer->is_gliding)
        forget_glide(changer);
}

// False if the ring is too full for it.
static bool send_what_is_due(Changer *changer, uint64_t now, double time)
{
    if (!engine_has_room(changer->engine))
        return false;
    timeline_follow(changer->timeline, changer->engine, now);
    changer->began = changer->is_holding ? changer->began : now;
    if (now >= backlog_due(changer)) {
        backlog_send(changer, now, time);
        if (!changer->backlog.first || !changer->unsent_count)
            changer->due = now;
    }
    const bool has_room = !changer->unsent_count || engine_has_room(changer->engine);
    if (has_room && (changer->has_new_request || now >= changer->due))
        look_at_setpoints(changer, now, time);
    engine_publish(changer->engine);
    return has_room;
}

static uint64_t next_look(const Changer *changer)
{
    return earlier(changer->due, backlog_due(changer));
}

double changer_update(Changer *changer, double time)
{
    const uint64_t now = engine_now(changer->engine);
    if (changer->transition.hurry_at && now >= changer->transition.hurry_at)
        warm_up_hurry(changer, now);
    uint64_t next = side_by_side_update(changer, now);
    if (changer->unsent_count && (changer->has_new_request || now >= next_look(changer))) {
        if (!send_what_is_due(changer, now, time))
            return ceil(RETRY * changer->timeline->chain->rate);
        next = side_by_side_update(changer, now);
    }
    next = changer->is_holding ? earlier(next, next_look(changer)) : next;
    return next == UINT64_MAX ? INFINITY : next > now ? (double)(next - now) : 1;
}

bool changer_is_up_to_date(const Changer *changer)
{
    return !changer->has_new_request;
}

bool changer_has_room(const Changer *changer)
{
    return engine_has_room(changer->engine);
}
