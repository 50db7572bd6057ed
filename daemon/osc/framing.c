#include "daemon/osc/framing.h"

#include <string.h>

enum { END = 0xC0, ESC = 0xDB, ESCAPED_END = 0xDC, ESCAPED_ESC = 0xDD };

static Deframed take_slip(Deframer *deframer, unsigned char byte)
{
    const bool escaped = deframer->escaped;
    deframer->escaped = byte == ESC;
    if (byte == END) {
        deframer->length = deframer->size;
        deframer->size = 0;
        return deframer->length ? DEFRAME_PACKET : DEFRAME_MORE;
    }
    if (byte == ESC)
        return DEFRAME_MORE;
    if (deframer->size == MAX_PACKET)
        return DEFRAME_TOO_LARGE;
    if (escaped && (byte == ESCAPED_END || byte == ESCAPED_ESC))
        byte = byte == ESCAPED_END ? END : ESC;
    deframer->packet[deframer->size++] = byte;
    return DEFRAME_MORE;
}

static Deframed take_counted(Deframer *deframer, unsigned char byte)
{
    if (deframer->length_bytes < 4)
        deframer->length = (deframer->length_bytes++ ? deframer->length << 8 : 0) | byte;
    else
        deframer->packet[deframer->size++] = byte;
    if (deframer->length > MAX_PACKET)
        return DEFRAME_TOO_LARGE;
    if (deframer->length_bytes < 4 || deframer->size < deframer->length)
        return DEFRAME_MORE;
    deframer->length_bytes = 0;
    deframer->size = 0;
    return deframer->length ? DEFRAME_PACKET : DEFRAME_MORE;
}

Deframed deframe(Deframer *deframer, const unsigned char **bytes, const unsigned char *end)
{
    Deframed result = DEFRAME_MORE;
    while (result == DEFRAME_MORE && *bytes < end) {
        const unsigned char byte = *(*bytes)++;
        // A length within the limit begins with 0; SLIP begins with END or with the packet.
        if (deframer->framing == FRAMING_UNKNOWN)
            deframer->framing =
                byte == END || byte == '/' || byte == '#' ? FRAMING_SLIP : FRAMING_LENGTH;
        result = deframer->framing == FRAMING_SLIP ? take_slip(deframer, byte)
                                                   : take_counted(deframer, byte);
    }
    return result;
}

size_t frame_packet(unsigned char *out, Framing framing, const void *packet, size_t size)
{
    const unsigned char *bytes = packet;
    if (framing != FRAMING_SLIP) {
        for (unsigned i = 0; i < 4; i++)
            out[i] = (unsigned char)(size >> (24 - 8 * i));
        memcpy(out + 4, packet, size);
        return size + 4;
    }
    size_t used = 0;
    out[used++] = END;
    for (size_t i = 0; i < size; i++) {
        if (bytes[i] == END || bytes[i] == ESC) {
            out[used++] = ESC;
            out[used++] = bytes[i] == END ? ESCAPED_END : ESCAPED_ESC;
        } else {
            out[used++] = bytes[i];
        }
    }
    out[used++] = END;
    return used;
}
