// Listens for TCP connections on the configured host, and lets in those from allowed hosts.
#pragma once

#include <event2/listener.h>

#include "daemon/control/control.h"
#include "daemon/osc/sockets.h"

typedef struct {
    struct event_base *loop;
    Control *control;
    const Sink *sink; // of the origins that it makes
    bool (*take_connection)(void *context, int fd,
                            Origin origin); // true if it has taken the socket
    void *context;
    struct evconnlistener *sockets[MAX_SOCKETS];
} Listeners;

// False, with the reason logged, on failure. Close them either way.
MUST_USE bool listeners_open(Listeners *listeners, const OscConfig *config, unsigned port);
void listeners_close(Listeners *listeners);
