// /weft/reload. It replaces the store, so it is done between bundles, never inside one.
#include <stdlib.h>

#include "daemon/base/log.h"
#include "daemon/control/control_state.h"

static bool check(const Request *request, Refusal *refusal)
{
    return request->control->parts.owner.reload ? check_trigger(request, refusal)
                                                : refuse_offline(refusal);
}

static void ask(const Request *request)
{
    if (message_fires(request->message) &&
        !waiting_add(&request->control->reloads, 0, request->origin, request->message, 1))
        control_refuse(request->control, request->origin, request->message->address,
                       "too many reloads are waiting, or memory is short; try again shortly");
}

const Command reload_command = {"/weft/reload", check, ask, .works_offline = true};

static void answer(Control *control, const Origin *origin, ReloadResult result,
                   const Report *report)
{
    for (const Remark *remark = report->remarks; remark < report->remarks + report->count;
         remark++) {
        char text[2 * MAX_REMARK];
        remark_text(text, sizeof text, remark, control->parts.config_path);
        outbox_notice(control, origin, remark->is_error ? NOTICE_ERROR : NOTICE_WARNING,
                      reload_command.address, text);
    }
    control->refused += result == RELOAD_FAILED;
    if (result == RELOAD_DONE)
        outbox_reply(control, origin, &(Message){.address = "/weft/reloaded"});
}

// One reload serves all who asked while the last was fading in.
void reload_command_serve(Control *control)
{
    if (!control->reloads.count)
        return;
    Report report = {0};
    const ReloadResult result = control->parts.owner.reload(control->parts.owner.context, &report);
    while (result != RELOAD_LATER && control->reloads.count) {
        const Waiting asker = waiting_take(&control->reloads, 0);
        answer(control, &asker.origin, result, &report);
        free(asker.messages);
    }
}
