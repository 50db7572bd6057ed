// Time tags: a bundle waits here until just before its time, and the engine does the rest.
#include <stdlib.h>

#include "daemon/control/control_state.h"

// A timed bundle goes to the engine a period and this many seconds early, in case we wake late.
static const double MARGIN = 0.015;

static void release(Control *control, const Waiting *bundle, bool is_running)
{
    control_send_changes(control, AT_ONCE); // earlier changes must not wait for this bundle's time
    const bool has_room = control_engine_has_room(control);
    if (bundle_apply(control, &bundle->origin, bundle->messages, bundle->count) && is_running &&
        has_room) {
        const double now = control_clock(control, ENGINE_TIME);
        control_send_changes(control, now + (bundle->time - control_clock(control, TAG_TIME)));
    }
}

double timing_lead(Playback playback)
{
    return playback.is_running ? (double)playback.period / playback.rate + MARGIN : 0;
}

double timing_release(Control *control)
{
    if (!control->timed.count)
        return INFINITY;
    const Playback playback = control_playback(control);
    const double lead = timing_lead(playback);
    while (control->timed.count) {
        const double left = control->timed.items[0].time - control_clock(control, TAG_TIME);
        if (left > lead)
            return fmin(left - lead, 1); // the clock may be set meanwhile
        if (left > 0 && !control_engine_has_room(control))
            return FULL_RING_RETRY;
        control->late += left < 0 && playback.is_running;
        const Waiting bundle = waiting_take(&control->timed, 0);
        release(control, &bundle, playback.is_running);
        free(bundle.messages);
    }
    return INFINITY;
}

// Messages with time tags are checked together on arrival, and each bundle again when it is due.
static bool check_timed(Control *control, const Origin *origin, const Message *messages,
                        unsigned count, Refusal *refusal)
{
    const Setup *setup = control->parts.setup;
    // Bundles that are already waiting may yet make a filter take what it would now refuse.
    const bool fine = bundle_try(control, origin, messages, count, refusal) &&
                      (control->timed.count || store_check(setup->store, refusal));
    setup_roll_back(setup);
    if (!fine)
        return false;

    refusal->address = messages[count - 1].address;
    if (messages[count - 1].time > control_clock(control, TAG_TIME) + FURTHEST_SECONDS)
        return refuse(
            refusal,
            "the time tag is past the limit of 10 minutes ahead; are the two clocks set alike?");
    unsigned bundles = 0;
    for (unsigned i = 0; i < count; i += messages_at_one_time(messages + i, count - i))
        bundles++;
    return waiting_has_room(&control->timed, bundles, messages_size(messages, count)) ||
           refuse(refusal, "the limit of 4096 timed bundles (or 16 MiB) waiting is reached; send "
                           "them nearer their time");
}

// The clock is read only if there is a time tag, which most messages lack.
static unsigned count_due(const Control *control, const Message *messages, unsigned count)
{
    if (!count || messages[count - 1].time == 0)
        return count;
    const double now = control_clock(control, TAG_TIME);
    unsigned due = 0;
    while (due < count && messages[due].time <= now)
        due++;
    return due;
}

void timing_take(Control *control, const Origin *origin, const Message *messages, unsigned count)
{
    Refusal refusal;
    const unsigned due = count_due(control, messages, count);
    if (due < count && !check_timed(control, origin, messages, count, &refusal)) {
        control_refuse(control, origin, refusal.address, refusal.reason);
        return;
    }
    if (due && !bundle_apply(control, origin, messages, due))
        return;
    control->late += due && messages[due - 1].time != 0;

    for (unsigned first = due, length = 0; first < count; first += length) {
        const Message *bundle = messages + first;
        length = messages_at_one_time(bundle, count - first);
        if (!waiting_add(&control->timed, bundle->time, origin, bundle, length)) {
            control_refuse(control, origin, bundle->address, "out of memory");
            return;
        }
    }
}
