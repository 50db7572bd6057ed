// The fuzz targets for what comes from the network. A real core takes it, and what it would send
// goes nowhere: the linker swaps in the two functions below.
#include <sys/eventfd.h>
#include <unistd.h>
#include <zlib.h>

#include "daemon/base/clock.h"
#include "daemon/osc/framing.h"
#include "daemon/web/web_state.h"
#include "tests/fuzz/fuzz.h"

ssize_t drop_datagram(void) __asm__("__wrap_sendmsg");
ssize_t drop_datagram(void)
{
    return 0;
}

int skip_upgrade_action(void) __asm__("__wrap_MHD_upgrade_action");
int skip_upgrade_action(void)
{
    return 1;
}

typedef struct {
    Stage stage;
    struct event_base *loop;
    Presets *presets;
    Control *control;
    Server *server;
    Origin origin;
} Box;

static double clock_now(void *context, ClockKind kind)
{
    (void)context;
    return kind == TAG_TIME ? wall_clock() : steady_clock();
}

static Playback playback(void *context)
{
    (void)context;
    return (Playback){0};
}

static ReloadResult reload(void *context, Report *report)
{
    (void)report;
    const Box *box = context;
    control_rebind(box->control);
    return RELOAD_DONE;
}

// Each run has a new core. The sockets are made once, since that would take most of each run.
static Box *box_open(void)
{
    static Box box;
    box.stage = stage_open();
    OscConfig *config = &box.stage.config->osc;
    if (!box.server) {
        config->port = 0; // any that is free
        box.loop = event_base_new();
        box.presets = presets_open(NULL, eventfd(0, 0));
        box.server = server_open(box.loop, config, NULL);
    }
    const Owner owner = {&box, clock_now, playback, .reload = reload};
    box.control = control_open(
        (ControlParts){owner, &box.stage.setup, box.presets, config, .config_path = "fuzz.conf"});
    REQUIRE(box.server && box.control);
    box.server->codec.control = box.control;
    box.origin = (Origin){udp_sink(box.server->udp), .host = LOOPBACK_V4, .port = 9};
    return &box;
}

static void box_close(Box *box)
{
    control_settle(box->control);
    control_close(box->control);
    stage_close(&box->stage);
}

static double count_refused(const Box *box)
{
    Arg status[STATUS_COUNT];
    status_read(box->control, status);
    return status[STATUS_REFUSED].number;
}

static uLong checksum(const Store *store)
{
    uLong sum = 0;
    for (const Entry *entry = store->entries; entry < store->entries + store->entry_count; entry++)
        if (param_is_live(entry->value->param))
            sum = crc32_z(sum, (const Bytef *)entry->value->numbers, entry_bytes(entry));
    return sum;
}

// A refused packet changes nothing.
static void deliver(Box *box, const void *bytes, size_t size)
{
    const double refused = count_refused(box);
    const uLong before = checksum(box->stage.setup.store);
    codec_receive(&box->server->codec, &box->origin, bytes, size);
    REQUIRE(count_refused(box) == refused || checksum(box->stage.setup.store) == before);
}

void fuzz_osc(const uint8_t *bytes, size_t size)
{
    Box *box = box_open();
    deliver(box, bytes, size < MAX_PACKET ? size : MAX_PACKET);
    box_close(box);
}

// TCP in either framing, in reads of 7 bytes.
void fuzz_stream(const uint8_t *bytes, size_t size)
{
    Box *box = box_open();
    Deframer *deframer = calloc(1, sizeof *deframer);
    Deframed result = DEFRAME_MORE;
    for (const uint8_t *end = bytes + size; bytes < end && result != DEFRAME_TOO_LARGE;) {
        result = deframe(deframer, &bytes, end - bytes < 7 ? end : bytes + 7);
        if (result == DEFRAME_PACKET) {
            deliver(box, deframer->packet, deframer->length);
            control_settle(box->control);
        }
    }
    free(deframer);
    box_close(box);
}

// Frames, as they follow the handshake.
void fuzz_websocket(const uint8_t *bytes, size_t size)
{
    Box *box = box_open();
    int ends[2];
    Web *web = web_open(box->server, &box->stage.config, "fuzz");
    REQUIRE(web && socketpair(AF_UNIX, SOCK_STREAM, 0, ends) == 0);
    socket_open(web, (Origin){&web->sink, .host = LOOPBACK_V4, .port = 9}, ends[0], NULL,
                (const char *)bytes, size);
    event_base_loop(box->loop, EVLOOP_NONBLOCK);
    listening_tick(-1, 0, web);
    play_briefly(&box->stage.setup);
    listening_tick(-1, 0, web);
    control_rebind(box->control);
    web_rebind(web);
    event_base_loop(box->loop, EVLOOP_NONBLOCK);
    web_close(web);
    close(ends[0]);
    close(ends[1]);
    box_close(box);
}
