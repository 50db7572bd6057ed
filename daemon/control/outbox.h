// The one way out of the core. A host that is not allowed gets nothing, and its line counts as
// gone.
#pragma once

#include "daemon/control/control.h"

// Sends an answer, and a copy to the host's osc.feedbackPort. False if it is too large for the
// door.
bool outbox_reply(const Control *control, const Origin *to, const Message *message);

// Tells a sender of trouble with its message, through the door's notice() if there is one.
void outbox_notice(const Control *control, const Origin *to, NoticeKind kind, const char *address,
                   const char *text);

// The port at which this sender also gets answers and feedback, or 0.
unsigned outbox_feedback_port(const Control *control, const Origin *origin);

// If the origin has this sink, gives it one whose line is gone.
void origin_forget_sink(Origin *origin, const Sink *sink);
