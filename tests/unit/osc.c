// Packets, framing and allow lists.
#include <stdlib.h>
#include <string.h>

#include "daemon/osc/framing.h"
#include "tests/unit/unit.h"

// A bundle for 2026-01-01 00:00:00.5 holding /a 7 "x" and /bc 1.0f, written out by hand.
static const char bundle[] = "#bundle\0\xED\x00\x37\x80\x80\0\0\0"
                             "\0\0\0\x10/a\0\0,is\0\0\0\0\7x\0\0\0"
                             "\0\0\0\x0C/bc\0,f\0\0\x3F\x80\0\0";
enum { BUNDLE_SIZE = sizeof bundle - 1 };

static Packet packet;

START_TEST(a_bundle_is_read_and_written_as_the_standard_has_it)
{
    Refusal refusal;
    char again[BUNDLE_SIZE];
    ck_assert(packet_decode(&packet, bundle, BUNDLE_SIZE, &refusal));
    const Message *messages = packet.messages;
    ck_assert_uint_eq(packet.count, 2);
    ck_assert_double_eq(messages[0].time, 1767225600.5);
    ck_assert(messages[0].args[0].number == 7 && messages[1].args[0].number == 1);
    ck_assert_str_eq(messages[0].args[1].text, "x");
    ck_assert_uint_eq(packet_encode_bundle(again, sizeof again, messages, 2, messages[0].time),
                      BUNDLE_SIZE);
    ck_assert_mem_eq(again, bundle, BUNDLE_SIZE);
    ck_assert_uint_eq(packet_encode_bundle(again, sizeof again - 1, messages, 2, 0), 0);
    packet_clear(&packet);
}
END_TEST

// Each is decoded from memory of its exact size, so that AddressSanitizer sees a read past it.
static bool decodes(size_t size, size_t changed_at, char changed_to)
{
    Refusal refusal;
    char *bytes = memcpy(malloc(size), bundle, size);
    if (changed_at < size)
        bytes[changed_at] = changed_to;
    const bool decoded = packet_decode(&packet, bytes, size, &refusal);
    packet_clear(&packet);
    free(bytes);
    return decoded;
}

START_TEST(a_damaged_bundle_is_refused_without_reading_past_it)
{
    unsigned refused = 0;
    for (size_t size = 1; size < BUNDLE_SIZE; size++)
        ck_assert(decodes(size, SIZE_MAX, 0) == (size == 16 || size == 36));
    for (size_t at = 0; at < BUNDLE_SIZE; at++)
        for (unsigned byte = 0; byte < 256; byte++)
            refused += !decodes(BUNDLE_SIZE, at, (char)byte);
    ck_assert_uint_ge(refused, 16 * 255); // at least any change to "#bundle" or to a size
}
END_TEST

START_TEST(a_stream_may_be_split_at_any_byte)
{
    static const unsigned char content[] = {'/', 0xC0, 0xDB, 0xDC, 0xDD, 0};
    static const unsigned char slip[] = {0xC0, '/', 0xDB, 0xDC, 0xDB, 0xDD, 0xDC, 0xDD, 0, 0xC0};
    static Deframer deframer;
    unsigned char stream[64];
    const Framing framing = _i ? FRAMING_SLIP : FRAMING_LENGTH;
    size_t size = frame_packet(stream, framing, content, sizeof content);
    ck_assert_mem_eq(stream, _i ? slip : (const unsigned char *)"\0\0\0\6/\xC0\xDB\xDC\xDD", size);
    size += frame_packet(stream + size, framing, content, sizeof content);

    for (size_t split = 0; split < size; split++) {
        unsigned packets = 0;
        memset(&deframer, 0, sizeof deframer);
        for (const unsigned char *at = stream; at < stream + size;)
            if (deframe(&deframer, &at, at < stream + split ? stream + split : stream + size) ==
                DEFRAME_PACKET)
                packets += deframer.length == sizeof content &&
                           memcmp(deframer.packet, content, sizeof content) == 0;
        ck_assert_uint_eq(packets, 2);
    }
}
END_TEST

static bool contains(const char *range, const char *address)
{
    Network network;
    Host host;
    ck_assert(network_parse(range, &network) && host_parse(address, &host));
    return network_contains(&network, &host);
}

START_TEST(a_range_holds_the_hosts_under_its_prefix)
{
    Network network;
    ck_assert(contains("192.168.1.0/24", "192.168.1.255") &&
              !contains("192.168.1.0/24", "192.168.0.1"));
    ck_assert(contains("10.0.0.64/26", "10.0.0.127") && !contains("10.0.0.64/26", "10.0.0.128"));
    ck_assert(contains("10.0.0.1", "::ffff:10.0.0.1") && !contains("10.0.0.1", "10.0.0.2"));
    ck_assert(contains("fd00::/8", "fdff::1") && !contains("0.0.0.0/0", "fd00::1"));
    ck_assert(!network_parse("10.0.0.0/33", &network) && !network_parse("10.0.0.0/", &network));
    ck_assert(!network_parse("10.0.0", &network) && !network_parse("tablet.local", &network));
}
END_TEST

void add_osc_tests(Suite *suite)
{
    TCase *tests = tcase_create("on the wire");
    tcase_add_test(tests, a_bundle_is_read_and_written_as_the_standard_has_it);
    tcase_add_test(tests, a_damaged_bundle_is_refused_without_reading_past_it);
    tcase_add_loop_test(tests, a_stream_may_be_split_at_any_byte, 0, 2);
    tcase_add_test(tests, a_range_holds_the_hosts_under_its_prefix);
    suite_add_tcase(suite, tests);
}
