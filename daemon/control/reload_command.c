// /weft/reload. It replaces the store, so it is done between packets, never inside one.
#include <stdlib.h>

#include "daemon/base/log.h"
#include "daemon/control/control_state.h"

static void ask(const Request *request)
{
    if (message_fires(request->message) &&
        !schedule_add(&request->server->reloads, 0, request->peer, request->message, 1))
        server_refuse(request->server, request->peer, request->message->address,
                      "too many reloads are waiting, or memory is short; try again shortly");
}

const Command reload_command = {"/weft/reload", false, check_trigger, ask};

static void answer(Server *server, const Peer *peer, ReloadResult result, const Report *report)
{
    for (const Remark *remark = report->remarks; remark < report->remarks + report->count;
         remark++) {
        char text[2 * MAX_REMARK];
        char safe[2 * MAX_REMARK];
        remark_text(text, sizeof text, remark, server->parts.path);
        escape_text(safe, sizeof safe, text);
        const Arg args[] = {text_arg(reload_command.address), text_arg(safe)};
        outbox_reply(&server->outbox, peer,
                     &(Message){remark->is_error ? "/weft/error" : "/weft/warning", args, 2, 0});
    }
    server->refused += result == RELOAD_FAILED;
    if (result == RELOAD_DONE)
        outbox_reply(&server->outbox, peer, &(Message){.address = "/weft/reloaded"});
}

// One reload serves all who asked while the last was fading in.
void reload_command_serve(Server *server)
{
    if (!server->reloads.count)
        return;
    Report report = {0};
    const ReloadResult result = server->parts.reload(server->parts.context, &report);
    while (result != RELOAD_LATER && server->reloads.count) {
        const Waiting asker = schedule_take(&server->reloads, 0);
        answer(server, &asker.peer, result, &report);
        free(asker.messages);
    }
}
