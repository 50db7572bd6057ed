#include "daemon/osc/codec.h"

void codec_receive(Codec *codec, const Origin *origin, const void *bytes, size_t size)
{
    Packet *packet = &codec->packet;
    Refusal refusal;
    if (!control_accept_packet(codec->control, origin))
        return;
    if (packet_decode(packet, bytes, size, &refusal))
        control_receive(codec->control, origin, packet->messages, packet->count);
    else
        control_refuse(codec->control, origin, refusal.address, refusal.reason);
    packet_clear(packet);
}

size_t codec_encode(Codec *codec, const Message *message)
{
    return packet_encode(codec->encoded, sizeof codec->encoded, message);
}
