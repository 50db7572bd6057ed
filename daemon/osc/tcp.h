// OSC over TCP. Each connection is answered in the framing that it uses.
#pragma once

#include <event2/event.h>

#include "daemon/osc/sockets.h"

typedef struct Tcp Tcp;

// NULL, with the reason logged, on failure. `receiver` must outlive it.
Tcp *tcp_open(struct event_base *loop, const Receiver *receiver);
void tcp_close(Tcp *tcp);

// Never blocks. False if the connection is gone; one that has fallen too far behind is closed.
bool tcp_send(Tcp *tcp, const Peer *peer, const void *bytes, size_t size);

bool tcp_is_open(Tcp *tcp, const Peer *peer);

// Is it so far behind that whatever can wait should?
bool tcp_is_behind(Tcp *tcp, const Peer *peer);
