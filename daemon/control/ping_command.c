// /weft/ping. Its pong says that what came before is on its way to the engine, is on disk, and has
// been reported back.
#include <stdlib.h>

#include "daemon/control/control_state.h"

enum { MOST_PINGS = 256 };
static const double PONG_DEADLINE = 3; // seconds; a subscriber's feedback may never run dry

static void ping(const Request *request)
{
    Control *control = request->control;
    const Message *message = request->message;
    const double deadline = control_clock(control, STEADY_TIME) + PONG_DEADLINE;
    if (control->pings.count >= MOST_PINGS ||
        !waiting_add(&control->pings, deadline, request->origin, message, 1))
        reply(request, "/weft/pong", message->args, message->count);
}

const Command ping_command = {"/weft/ping", .act = ping};

double ping_command_answer(Control *control, bool all_sent)
{
    if (!control->pings.count)
        return INFINITY;
    const double now = control_clock(control, STEADY_TIME);
    const bool is_settled = all_sent && !control->reloads.count && !control->preset_jobs;
    for (unsigned i = 0; i < control->pings.count;) {
        const Waiting *waiting = &control->pings.items[i];
        if (now < waiting->time &&
            (!is_settled || feedback_is_pending(&control->feedback, &waiting->origin))) {
            i++;
            continue;
        }
        const Waiting taken = waiting_take(&control->pings, i);
        taken.messages->address = "/weft/pong";
        outbox_reply(control, &taken.origin, taken.messages);
        free(taken.messages);
    }
    return control->pings.count ? control->pings.items[0].time - now : INFINITY;
}
