// The TCP door. Each connection is answered in the framing that it uses.
#pragma once

#include <event2/event.h>

#include "daemon/osc/codec.h"

typedef struct Tcp Tcp;

// NULL, with the reason logged, on failure. `codec` and `to_ports` must outlive it.
Tcp *tcp_open(struct event_base *loop, const OscConfig *config, Codec *codec, const Sink *to_ports);
void tcp_close(Tcp *tcp);

// Call after control_rebind(): hangs up on hosts that are no longer allowed, with whatever is
// queued for them unsent.
void tcp_rebind(Tcp *tcp);
