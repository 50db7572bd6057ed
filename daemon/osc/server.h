// The UDP and TCP doors to the control core.
#pragma once

#include "daemon/osc/group.h"
#include "daemon/osc/tcp.h"
#include "daemon/osc/udp.h"

// Other doors that carry OSC may use all of these.
typedef struct {
    struct event_base *loop;
    const OscConfig *config;
    Udp *udp;
    Tcp *tcp;
    Codec codec;
    Interfaces interfaces;
    Group group;        // if osc.host is one
    bool is_host_up;    // osc.host is an address of this machine, or a group that it has joined
    unsigned interface; // the one that has osc.host; or 0
} Server;

// NULL, with the reason logged, on failure. The arguments must outlive it.
Server *server_open(struct event_base *loop, const OscConfig *config, Control *control);
void server_close(Server *server);

// Call a few times a second. True if `is_host_up` or `interface` has changed.
bool server_follow_network(Server *server);
