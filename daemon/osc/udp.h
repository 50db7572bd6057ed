// OSC's datagrams, on sockets of our own: liblo's always bind every address, and lack IPv6.
#pragma once

#include <event2/event.h>

#include "daemon/osc/sockets.h"

typedef struct Udp Udp;

// NULL, with the reason logged, on failure. `receiver` must outlive it.
Udp *udp_open(struct event_base *loop, const Receiver *receiver);
void udp_close(Udp *udp);

// Never blocks. False if the datagram was dropped.
bool udp_send(const Udp *udp, const Peer *peer, const void *bytes, size_t size);

// Datagrams that the kernel dropped because we were too slow.
uint64_t udp_dropped(const Udp *udp);
