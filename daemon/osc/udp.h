// The UDP door, on sockets of our own: liblo's always bind every address, and lack IPv6.
#pragma once

#include <event2/event.h>

#include "daemon/osc/codec.h"
#include "daemon/osc/interfaces.h"

typedef struct Udp Udp;

// NULL, with the reason logged, on failure. `codec` and `interfaces` must outlive it.
Udp *udp_open(struct event_base *loop, const OscConfig *config, Codec *codec,
              const Interfaces *interfaces);
void udp_close(Udp *udp);

// It reaches any origin on the network, so other doors use it as `to_ports`.
const Sink *udp_sink(const Udp *udp);

// The one on sockets_host().
int udp_main_socket(const Udp *udp);

// Datagrams that the kernel dropped because we were too slow.
uint64_t udp_dropped(const Udp *udp);
