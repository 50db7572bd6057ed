#include "daemon/control/outbox.h"

#include "daemon/base/log.h"
#include "daemon/control/control_state.h"

static bool send_if_allowed(const Control *control, const Origin *to, const Message *message)
{
    const Sink *sink = to->sink;
    return !sink->send || !control_allows(control, to) || sink->send(sink->context, to, message);
}

void control_send(const Control *control, const Origin *to, const Message *message)
{
    send_if_allowed(control, to, message);
}

LineState control_line_state(const Control *control, const Origin *to)
{
    const Sink *sink = to->sink;
    if (!sink->send || !control_allows(control, to))
        return LINE_GONE;
    return sink->line_state ? sink->line_state(sink->context, to) : LINE_CLEAR;
}

unsigned outbox_feedback_port(const Control *control, const Origin *origin)
{
    return origin->sink->may_listen_elsewhere ? control->parts.osc->feedback_port : 0;
}

bool outbox_reply(const Control *control, const Origin *to, const Message *message)
{
    const unsigned port = outbox_feedback_port(control, to);
    const Origin copy_to = port ? origin_at_port(to, port) : *to;
    if (!origin_equal(&copy_to, to))
        send_if_allowed(control, &copy_to, message);
    return send_if_allowed(control, to, message);
}

void outbox_notice(const Control *control, const Origin *to, NoticeKind kind, const char *address,
                   const char *text)
{
    const Sink *sink = to->sink;
    if (sink->notice && control_allows(control, to))
        sink->notice(sink->context, to, kind, address, text);
    if (sink->notice || kind == NOTICE_CLIPPED) // a subscriber learns of that from its feedback
        return;
    // Both texts may quote the sender, and a client that decodes UTF-8 must not choke on them.
    char safe_address[MAX_REMARK];
    char safe_text[2 * MAX_REMARK];
    escape_text(safe_address, sizeof safe_address, address);
    escape_text(safe_text, sizeof safe_text, text);
    const Arg args[] = {text_arg(safe_address), text_arg(safe_text)};
    outbox_reply(control, to,
                 &(Message){kind == NOTICE_WARNING ? "/weft/warning" : "/weft/error", args, 2, 0});
}

void origin_forget_sink(Origin *origin, const Sink *sink)
{
    static const Sink gone;
    if (origin->sink == sink)
        origin->sink = &gone;
}
