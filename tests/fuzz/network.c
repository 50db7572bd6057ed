// The fuzz targets for what comes from the network. A real server takes it, and what it would send
// goes nowhere: the linker swaps in the two functions below.
#include <sys/eventfd.h>
#include <unistd.h>
#include <zlib.h>

#include "daemon/osc/framing.h"
#include "daemon/web/web_state.h"
#include "tests/fuzz/fuzz.h"

ssize_t drop_datagram(int fd, const void *bytes, size_t size) __asm__("__wrap_sendto");
ssize_t drop_datagram(int fd, const void *bytes, size_t size)
{
    (void)fd, (void)bytes;
    return (ssize_t)size;
}

int skip_upgrade_action(void) __asm__("__wrap_MHD_upgrade_action");
int skip_upgrade_action(void)
{
    return 1;
}

typedef struct {
    Stage stage;
    struct event_base *loop;
    JackLink *jack;
    Server *server;
    Peer peer;
} Box;

static ReloadResult reload(void *context, Report *report)
{
    (void)report;
    const Box *box = context;
    server_rebind(box->server);
    return RELOAD_DONE;
}

// The server is made once, since that would take most of each run.
static Box *box_open(void)
{
    static Box box;
    box.stage = stage_open();
    if (!box.server) {
        OscConfig *config = &box.stage.config->osc;
        config->port = 0; // any that is free
        box.loop = event_base_new();
        box.peer = (Peer){LOOPBACK_V4, .port = 9};
        box.server = server_open((ServerParts){box.loop, config, &box.stage.setup,
                                               presets_open(NULL, eventfd(0, 0)), &box.jack,
                                               "fuzz.conf", reload, &box});
    }
    REQUIRE(box.server);
    return &box;
}

static void box_close(Box *box)
{
    Server *server = box->server;
    server_settle(server);
    schedule_clear(&server->timed);
    schedule_clear(&server->pings);
    feedback_free(&server->feedback);
    server->feedback = (Feedback){.outbox = &server->outbox};
    server_rebind(server);
    stage_close(&box->stage);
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
    const uint64_t refused = box->server->refused;
    const uLong before = checksum(box->stage.setup.store);
    box->server->receiver.packet(box->server, &box->peer, bytes, size);
    REQUIRE(box->server->refused == refused || checksum(box->stage.setup.store) == before);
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
            server_settle(box->server);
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
    socket_open(web, box->peer, ends[0], NULL, (const char *)bytes, size);
    event_base_loop(box->loop, EVLOOP_NONBLOCK);
    listening_tick(-1, 0, web);
    play_briefly(&box->stage.setup);
    listening_tick(-1, 0, web);
    server_rebind(box->server);
    web_rebind(web);
    event_base_loop(box->loop, EVLOOP_NONBLOCK);
    web_close(web);
    close(ends[0]);
    close(ends[1]);
    box_close(box);
}
