// Between OSC packets and the control core, for every door that carries them.
#pragma once

#include "daemon/control/control.h"
#include "daemon/osc/packet.h"

// Starts as all zeros, but for `control`.
typedef struct {
    Control *control;
    Packet packet;
    char encoded[65507]; // the most that a datagram holds
} Codec;

// Hands a packet's messages to the core, or refuses a packet that cannot be decoded. Call
// control_settle() after a run of them.
void codec_receive(Codec *codec, const Origin *origin, const void *bytes, size_t size);

// Writes a message to `encoded`. Returns its size, or 0 if it does not fit.
size_t codec_encode(Codec *codec, const Message *message);
