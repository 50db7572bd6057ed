// What the doors on the network share: their sockets, and senders' addresses as origins.
#pragma once

#include <stdint.h>
#include <sys/socket.h>

#include "daemon/config/config.h"
#include "daemon/control/origin.h"

enum { MAX_SOCKETS = 3, MAX_CONNECTIONS = 64 };

typedef struct {
    union {
        struct sockaddr any;
        struct sockaddr_in v4;
        struct sockaddr_in6 v6;
    };
    socklen_t size;
} SocketAddress;

SocketAddress socket_address(const Host *host, unsigned port);
SocketAddress origin_address(const Origin *origin);
Origin origin_from_address(const Sink *sink, const SocketAddress *address);

Origin socket_near_end(int fd);

// A connection's client, with its return path. `peer` is what accept() gave.
Origin socket_far_end(const Sink *sink, int fd, const struct sockaddr *peer);

// Resets a connection at once. After a mere close(), the kernel would go on sending what it holds.
// The descriptor stays open, and its owner finds it broken.
void socket_reset(int fd);

// The address that is listened on: osc.host, or for a multicast group all of its family.
Host sockets_host(const OscConfig *config);

// Does this machine have the address, ready for use? An IPv6 one is not while it is tentative.
bool sockets_can_use(const Host *host);

// Non-blocking sockets of one type, on sockets_host() and then on each loopback address that it
// leaves out. The host need not be up yet. A place that is not used holds -1. False, with the
// reason logged, on failure.
MUST_USE bool sockets_open(int sockets[MAX_SOCKETS], int type, const OscConfig *config,
                           unsigned port);
