// Packets in a byte stream: each behind a 32-bit length (OSC 1.0), or between SLIP ENDs (OSC 1.1).
#pragma once

#include "daemon/osc/packet.h"

typedef enum { FRAMING_UNKNOWN, FRAMING_LENGTH, FRAMING_SLIP } Framing;

enum { MAX_FRAMED = 2 * MAX_PACKET + 2 };

// Starts as all zeros; the first byte then decides the framing.
typedef struct {
    Framing framing;
    bool escaped;          // SLIP: the last byte was ESC
    unsigned length_bytes; // of the length, seen so far
    size_t length, size;
    unsigned char packet[MAX_PACKET];
} Deframer;

typedef enum { DEFRAME_MORE, DEFRAME_PACKET, DEFRAME_TOO_LARGE } Deframed;

// Uses up bytes until a packet is whole: that is then `length` bytes of deframer->packet.
Deframed deframe(Deframer *deframer, const unsigned char **bytes, const unsigned char *end);

// `out` holds MAX_FRAMED bytes. Returns how many were written.
size_t frame_packet(unsigned char *out, Framing framing, const void *packet, size_t size);
