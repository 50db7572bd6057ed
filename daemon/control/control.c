// The core's life, and the entry points that hand work on to its other files.
#include <stdlib.h>

#include "daemon/base/log.h"
#include "daemon/control/control_state.h"

// No packet holds more messages, so only a script's bundle makes `exact` grow.
enum { FIRST_EXACT_ROOM = 8192 };

bool control_accept_packet(Control *control, const Origin *origin)
{
    if (!control_accept_connection(control, origin))
        return false;
    feedback_hear(&control->feedback, origin);
    return true;
}

void control_receive(Control *control, const Origin *origin, const Message *messages,
                     unsigned count)
{
    if (!control_accept_connection(control, origin))
        return;
    control->received += count;
    timing_take(control, origin, messages, count);
    reload_command_serve(control);
}

double control_settle(Control *control)
{
    bool all_sent = false;
    preset_commands_collect(control);
    double wait = timing_release(control);
    reload_command_serve(control);
    wait = fmin(wait, control_settle_changes(control, &all_sent));
    wait = fmin(wait, feedback_send(&control->feedback));
    wait = fmin(wait, ping_command_answer(control, all_sent));
    if (control->parts.owner.set_timer)
        control->parts.owner.set_timer(control->parts.owner.context, wait);
    return wait;
}

void control_watch(Control *control, const Origin *origin, const char *address, bool send_now)
{
    if (control_allows(control, origin))
        feedback_listen(&control->feedback, origin, address, send_now);
}

void control_unwatch(Control *control, const Origin *origin, const char *address)
{
    feedback_ignore(&control->feedback, origin, address);
}

const Setup *control_setup(const Control *control)
{
    return control->parts.setup;
}

const Presets *control_presets(const Control *control)
{
    return control->parts.presets;
}

void control_forget_sink(Control *control, const Sink *sink)
{
    WaitingList *const lists[] = {&control->timed, &control->pings, &control->reloads};
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        for (unsigned k = 0; k < lists[i]->count; k++)
            origin_forget_sink(&lists[i]->items[k].origin, sink);
    feedback_forget_sink(&control->feedback, sink);
    preset_commands_forget_sink(control, sink);
}

static void drop_disallowed(const Control *control, WaitingList *list)
{
    for (unsigned i = list->count; i--;)
        if (!control_allows(control, &list->items[i].origin))
            free(waiting_take(list, i).messages);
}

void control_rebind(Control *control)
{
    drop_disallowed(control, &control->timed);
    drop_disallowed(control, &control->pings);
    drop_disallowed(control, &control->reloads);
    // Offline, nobody can subscribe.
    if (!control->parts.is_offline && !feedback_bind(&control->feedback, control->parts.setup))
        log_warning("out of memory; subscribers get no feedback");
}

Control *control_open(ControlParts parts)
{
    Control *control = calloc(1, sizeof *control);
    bool *exact = control ? calloc(FIRST_EXACT_ROOM, sizeof(bool)) : NULL;
    if (!exact) {
        free(control);
        return NULL;
    }
    control->parts = parts;
    control->exact = exact;
    control->exact_room = FIRST_EXACT_ROOM;
    control->log_time = -INFINITY; // so that the log starts with its full allowance
    control->feedback.control = control;
    control_rebind(control);
    return control;
}

void control_close(Control *control)
{
    if (!control)
        return;
    feedback_free(&control->feedback);
    waiting_clear(&control->timed);
    waiting_clear(&control->pings);
    waiting_clear(&control->reloads);
    free(control->exact);
    free(control);
}
