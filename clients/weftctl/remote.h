// A conversation with one daemon. It is over TCP, so nothing is lost, and a daemon that is not
// there shows at once. Failures are logged.
#pragma once

#include "daemon/osc/framing.h"

typedef struct {
    const char *name; // HOST:PORT, as it was given
    int fd;
    unsigned refusals;
    bool is_one_of_many; // so messages say which
    unsigned char bytes[4096];
    Deframer deframer;
    Packet packet;
} Remote;

typedef void Listener(void *context, const Remote *remote, const Message *message);

// Is it HOST, HOST:PORT, [HOST]:PORT, :PORT or PORT?
bool remote_check_name(const char *name);

Remote *remote_open(const char *name);
void remote_close(Remote *remote);

// Sends one bundle, for `time` on the wall clock; 0 for at once.
MUST_USE bool remote_send(Remote *remote, const Message *messages, unsigned count, double time);

// Waits up to `seconds` for something to come, and passes on all that has. A refusal is logged
// and counted instead. `listener` may be NULL.
MUST_USE bool remote_listen(Remote *remote, double seconds, Listener *listener, void *context);

// Passes on the answers to all that has been sent.
MUST_USE bool remote_settle(Remote *remote, Listener *listener, void *context);

// Sends one message and settles. False after a refusal too.
MUST_USE bool remote_ask(Remote *remote, Message message, Listener *listener, void *context);
