// The other end of a conversation, and what the two transports tell their user.
#pragma once

#include <stdint.h>
#include <sys/socket.h>

#include "daemon/config/config.h"

typedef struct {
    Host host;
    unsigned port;
    uint32_t scope;      // the interface, for a link-local IPv6 host
    unsigned socket;     // which of our addresses it reached
    uint64_t connection; // over TCP, a number that is never used again; 0 over UDP
} Peer;

typedef struct {
    void *context;
    const OscConfig *config; // hosts that it does not allow get no further
    void (*packet)(void *context, const Peer *peer, const void *bytes, size_t size);
    void (*pause)(void *context);                                         // after a run of packets
    void (*refused)(void *context, const Peer *peer, const char *reason); // the peer has been told
    void (*barred)(void *context, const Peer *peer);
} Receiver;

// A WebSocket's connection has this bit.
#define WEB_CONNECTION ((uint64_t)1 << 63)

static inline bool peer_is_web(const Peer *peer)
{
    return peer->connection & WEB_CONNECTION;
}

enum { MAX_SOCKETS = 3, MAX_CONNECTIONS = 64 };

typedef struct {
    union {
        struct sockaddr any;
        struct sockaddr_in v4;
        struct sockaddr_in6 v6;
    };
    socklen_t size;
} SocketAddress;

Peer peer_from(const SocketAddress *address, unsigned socket);
SocketAddress peer_address(const Peer *peer, bool as_v4);
bool peer_equal(const Peer *a, const Peer *b);

// Non-blocking sockets of one type, on the configured host and then on each loopback address that
// it leaves out. A place that is not used holds -1. False, with the reason logged, on failure.
MUST_USE bool sockets_open(int sockets[MAX_SOCKETS], int type, const OscConfig *config,
                           unsigned port);
