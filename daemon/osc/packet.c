#include "daemon/osc/packet.h"

#include <arpa/inet.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/base/clock.h"

static const char BUNDLE[8] = "#bundle";
static const double TAG_EPOCH = 2208988800.0; // from 1900 to 1970
static const double TAG_WRAP = 4294967296.0;  // the seconds wrap in 2036

static uint32_t read_word(const char *at)
{
    uint32_t word;
    memcpy(&word, at, sizeof word);
    return ntohl(word);
}

static void write_word(char *at, uint32_t word)
{
    word = htonl(word);
    memcpy(at, &word, sizeof word);
}

static double read_time(const char *at)
{
    if (!read_word(at))
        return 0;
    const double now = wall_clock();
    const double time = read_word(at) - TAG_EPOCH + read_word(at + 4) / TAG_WRAP;
    return fmax(time + TAG_WRAP * fmax(round((now - time) / TAG_WRAP), 0), 1);
}

// liblo's union is not aligned in a packet, so each number is copied out.
static Arg read_arg(char type, const void *data)
{
    Arg arg = {.type = type, .number = type == 'T'};
    int32_t whole = 0;
    float single = 0;
    if (type == 'i')
        arg.number = *(int32_t *)memcpy(&whole, data, sizeof whole);
    else if (type == 'h')
        arg.number = (double)*(int64_t *)memcpy(&arg.exact, data, sizeof arg.exact);
    else if (type == 'f')
        arg.number = *(float *)memcpy(&single, data, sizeof single);
    else if (type == 'd')
        memcpy(&arg.number, data, sizeof arg.number);
    else if (type == 's' || type == 'S')
        arg = text_arg(data);
    return arg;
}

static bool decode_message(Packet *packet, const char *bytes, size_t size, double time,
                           Refusal *refusal)
{
    const size_t address_size = strnlen(bytes, size) / 4 * 4 + 4;
    if (address_size > size || bytes[0] != '/')
        return refuse(refusal,
                      "this is not OSC: a message begins with an address, such as /tone/freq");
    refusal->address = bytes;
    Message *message = &packet->messages[packet->count];
    *message = (Message){bytes, packet->args + packet->arg_count, 0, time};
    packet->decoded[packet->count++] = NULL;
    // An old sender leaves out the type tags when it has no arguments.
    if (address_size == size)
        return true;

    // liblo reads past the packet for a blob that is cut short, and we have no use for one.
    const char *tags = bytes + address_size;
    lo_message decoded = memchr(tags, 'b', strnlen(tags, size - address_size))
                             ? NULL
                             : lo_message_deserialise((void *)bytes, size, NULL);
    if (!decoded)
        return message_is_chatter(message) ||
               refuse(refusal,
                      "cannot read its arguments; send whole ones, of the types i h f d T F s");
    packet->decoded[packet->count - 1] = decoded;
    message->count = (unsigned)lo_message_get_argc(decoded);
    for (unsigned i = 0; i < message->count; i++)
        packet->args[packet->arg_count++] =
            read_arg(lo_message_get_types(decoded)[i], lo_message_get_argv(decoded)[i]);
    return true;
}

static bool decode(Packet *packet, const char *bytes, size_t size, double time, unsigned depth,
                   Refusal *refusal)
{
    refusal->address = "";
    if (size < 16 || memcmp(bytes, BUNDLE, sizeof BUNDLE) != 0)
        return decode_message(packet, bytes, size, time, refusal);
    refusal->address = BUNDLE;
    if (depth == MAX_BUNDLE_DEPTH)
        return refuse(refusal, "bundles are nested past the limit of %d deep", MAX_BUNDLE_DEPTH);
    time = fmax(time, read_time(bytes + 8)); // never before the bundle that holds it

    for (size_t at = 16; at < size;) {
        const size_t length = size - at < 4 ? 0 : read_word(bytes + at);
        refusal->address = BUNDLE;
        if (!length || length % 4 || length > size - at - 4)
            return refuse(refusal, "the bundle is damaged: an element's size does not fit it");
        if (!decode(packet, bytes + at + 4, length, time, depth + 1, refusal))
            return false;
        at += 4 + length;
    }
    return true;
}

// Messages lie in the packet in the order that they were sent.
static int compare_messages(const void *first, const void *second)
{
    const Message *a = first;
    const Message *b = second;
    if (a->time != b->time)
        return a->time < b->time ? -1 : 1;
    return (a->address > b->address) - (a->address < b->address);
}

bool packet_decode(Packet *packet, const void *bytes, size_t size, Refusal *refusal)
{
    refusal->address = "";
    if (size > MAX_PACKET)
        return refuse(refusal, "the packet is past the limit of 64 KiB");
    if (!decode(packet, bytes, size, 0, 0, refusal))
        return false;
    qsort(packet->messages, packet->count, sizeof(Message), compare_messages);
    return true;
}

void packet_clear(Packet *packet)
{
    for (unsigned i = 0; i < packet->count; i++)
        if (packet->decoded[i])
            lo_message_free(packet->decoded[i]);
    packet->count = packet->arg_count = 0;
}

static int add_arg(lo_message message, const Arg *arg)
{
    switch (arg->type) {
    case 'i':
        return lo_message_add_int32(message, (int32_t)arg->number);
    case 'h':
        return lo_message_add_int64(message, arg->exact);
    case 'f':
        return lo_message_add_float(message, (float)arg->number);
    case 'd':
        return lo_message_add_double(message, arg->number);
    case 's':
        return lo_message_add_string(message, arg->text);
    case 'T':
        return lo_message_add_true(message);
    case 'F':
        return lo_message_add_false(message);
    default:
        return lo_message_add_nil(message);
    }
}

size_t packet_encode(void *out, size_t room, const Message *message)
{
    lo_message encoded = lo_message_new();
    if (!encoded)
        return 0;
    bool fits = true;
    for (unsigned i = 0; fits && i < message->count; i++)
        fits = add_arg(encoded, &message->args[i]) == 0;
    size_t size = 0;
    if (fits && lo_message_length(encoded, message->address) <= room)
        lo_message_serialise(encoded, message->address, out, &size);
    lo_message_free(encoded);
    return size;
}

size_t packet_encode_bundle(void *out, size_t room, const Message *messages, unsigned count,
                            double time)
{
    char *bytes = out;
    size_t size = 16;
    memcpy(bytes, BUNDLE, sizeof BUNDLE);
    write_word(bytes + 8, time == 0 ? 0 : (uint32_t)fmod(floor(time) + TAG_EPOCH, TAG_WRAP));
    write_word(bytes + 12, time == 0 ? 1 : (uint32_t)((time - floor(time)) * TAG_WRAP));
    for (unsigned i = 0; i < count; i++) {
        const size_t length =
            size + 4 < room ? packet_encode(bytes + size + 4, room - size - 4, &messages[i]) : 0;
        if (!length)
            return 0;
        write_word(bytes + size, (uint32_t)length);
        size += 4 + length;
    }
    return size;
}
