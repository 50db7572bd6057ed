// The UDP and TCP doors to the control core.
#pragma once

#include "daemon/osc/tcp.h"
#include "daemon/osc/udp.h"

// Other doors that carry OSC may use all of these.
typedef struct {
    struct event_base *loop;
    const OscConfig *config;
    Udp *udp;
    Tcp *tcp;
    Codec codec;
} Server;

// NULL, with the reason logged, on failure. The arguments must outlive it.
Server *server_open(struct event_base *loop, const OscConfig *config, Control *control);
void server_close(Server *server);
