// Sends messages to peers, over whichever transport each uses. Never blocks.
#pragma once

#include "daemon/osc/packet.h"
#include "daemon/osc/tcp.h"
#include "daemon/osc/udp.h"

typedef enum { LINE_GONE, LINE_BEHIND, LINE_CLEAR } LineState;

// The way to WebSockets, while HTTP is on.
typedef struct {
    void *context;
    void (*send)(void *context, const Peer *peer, const void *bytes, size_t size);
    LineState (*state)(void *context, const Peer *peer);
} WebLines;

typedef struct {
    WebLines web;
    Udp *udp;
    Tcp *tcp;
    const OscConfig *config;
    char bytes[65507]; // the most that a datagram holds
} Outbox;

// Both are false if the message is too large for a packet.
bool outbox_send(Outbox *outbox, const Peer *peer, const Message *message);
// Also to the feedbackPort of the peer's host.
bool outbox_reply(Outbox *outbox, const Peer *peer, const Message *message);

// Behind: whatever can wait should. UDP is always clear.
LineState outbox_line(const Outbox *outbox, const Peer *peer);

// /weft/error ADDRESS REASON
void outbox_reply_error(Outbox *outbox, const Peer *peer, const char *address, const char *reason);

// The same host, at a UDP port.
Peer peer_at_port(const Peer *peer, unsigned port);
