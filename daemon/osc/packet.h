// OSC packets to messages and back. liblo codes each message; bundles are walked here, since
// liblo's own walk has no depth limit and delivers half of a faulty bundle.
#pragma once

#include <lo/lo_lowlevel.h>

#include "daemon/base/message.h"

enum { MAX_PACKET = 65536, MAX_BUNDLE_DEPTH = 8 };

// Large, but only what a packet needs is ever touched. Starts as all zeros.
typedef struct {
    unsigned count, arg_count;
    Message messages[MAX_PACKET / 8]; // times are seconds since 1970
    lo_message decoded[MAX_PACKET / 8];
    Arg args[MAX_PACKET];
} Packet;

// Messages point into `bytes`, and come in order of time, then of the packet.
// Call packet_clear() afterwards, whatever the result.
MUST_USE bool packet_decode(Packet *packet, const void *bytes, size_t size, Refusal *refusal);
void packet_clear(Packet *packet);

// Each returns the size written, or 0 if that would pass `room`.
size_t packet_encode(void *out, size_t room, const Message *message);
size_t packet_encode_bundle(void *out, size_t room, const Message *messages, unsigned count,
                            double time);
