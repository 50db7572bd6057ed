// Receives packets, and does each thing when its time comes.
#include <stdlib.h>
#include <string.h>

#include "daemon/base/clock.h"
#include "daemon/base/log.h"
#include "daemon/control/control_state.h"
#include "daemon/values/glide.h"

enum { LOG_BURST = 10 };
static const double LOG_INTERVAL = 10; // seconds for each further line
static const double RETRY = 0.001;     // while the ring is full

// A timed bundle goes to the engine a period and this long before its time, in case we wake late.
static const double MARGIN = 0.015;

LinkStatus server_jack_status(const Server *server)
{
    return *server->parts.jack ? jack_link_status(*server->parts.jack) : (LinkStatus){0};
}

static bool may_log(Server *server)
{
    const double now = steady_clock();
    server->log_allowance =
        fmin(server->log_allowance + (now - server->log_time) / LOG_INTERVAL, LOG_BURST);
    server->log_time = now;
    if (server->log_allowance < 1) {
        server->unlogged++;
        return false;
    }
    if (server->unlogged)
        log_warning("%u more refusals were not logged", server->unlogged);
    server->unlogged = 0;
    server->log_allowance--;
    return true;
}

static void note_refusal(Server *server, const Peer *peer, const char *address, const char *reason)
{
    // TouchOSC tells of each page change, on an address of one part.
    const bool is_page = address[0] == '/' && !strchr(address + 1, '/');
    server->refused++;
    if (!is_page && may_log(server))
        log_warning("refused %.80s from %s: %s", *address ? address : "a packet",
                    host_text(&peer->host).text, reason);
}

void server_refuse(Server *server, const Peer *peer, const char *address, const char *reason)
{
    outbox_reply_error(&server->outbox, peer, address, reason);
    note_refusal(server, peer, address, reason);
}

static void on_refused(void *context, const Peer *peer, const char *reason)
{
    note_refusal(context, peer, "", reason);
}

static void on_barred(void *context, const Peer *peer)
{
    note_refusal(context, peer, "", "that host is not in osc.allow");
}

static void release(Server *server, const Waiting *bundle, const LinkStatus *jack)
{
    Store *store = server->parts.setup->store;
    setup_flush(server->parts.setup, AT_ONCE);
    const bool on_time = store_can_flush(store);
    if (bundle_apply(server, &bundle->peer, bundle->messages, bundle->count) &&
        jack->state == LINK_RUNNING && on_time)
        setup_flush(server->parts.setup, jack_link_now() + (bundle->time - wall_clock()));
}

// Returns how many seconds until the next one is due.
static double release_due(Server *server)
{
    const LinkStatus jack = server_jack_status(server);
    const double lead = jack.state == LINK_RUNNING ? (double)jack.period / jack.rate + MARGIN : 0;
    while (server->timed.count) {
        const double left = server->timed.items[0].time - wall_clock();
        if (left > lead)
            return fmin(left - lead, 1); // the wall clock may be set meanwhile
        if (left > 0 && !store_can_flush(server->parts.setup->store))
            return RETRY;
        server->late += left < 0 && jack.state == LINK_RUNNING;
        const Waiting bundle = schedule_take(&server->timed, 0);
        release(server, &bundle, &jack);
        free(bundle.messages);
    }
    return INFINITY;
}

// A pong says that what came before is on its way to the engine, on disk, and reported back.
static double answer_pings(Server *server, bool all_sent)
{
    const bool is_settled =
        all_sent && !server->reloads.count && !presets_are_busy(server->parts.presets);
    for (unsigned i = 0; i < server->pings.count;) {
        const Waiting *ping = &server->pings.items[i];
        if (steady_clock() < ping->time &&
            (!is_settled || feedback_is_pending(&server->feedback, &ping->peer))) {
            i++;
            continue;
        }
        const Waiting taken = schedule_take(&server->pings, i);
        taken.messages->address = "/weft/pong";
        outbox_reply(&server->outbox, &taken.peer, taken.messages);
        free(taken.messages);
    }
    return server->pings.count ? server->pings.items[0].time - steady_clock() : INFINITY;
}

void server_settle(Server *server)
{
    preset_commands_collect(server);
    double wait = release_due(server);
    reload_command_serve(server);
    Store *store = server->parts.setup->store;
    wait = fmin(wait, glide_step(server->parts.setup->glide, steady_clock(), &store->unsent));
    const bool all_sent = setup_flush(server->parts.setup, AT_ONCE);
    wait = fmin(wait, feedback_send(&server->feedback));
    wait = fmin(wait, answer_pings(server, all_sent));
    wait = all_sent ? wait : fmin(wait, RETRY);
    if (isfinite(wait)) {
        const struct timeval timeout = to_timeval(wait);
        evtimer_add(server->timer, &timeout);
    }
}

static void on_pause(void *context)
{
    server_settle(context);
}

static void on_timer(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    server_settle(context);
}

// A packet with time tags is judged whole on arrival, and each part again when it is due.
static bool judge_timed(Server *server, const Peer *peer, const Packet *packet, Refusal *refusal)
{
    const Message *messages = packet->messages;
    Store *store = server->parts.setup->store;
    const unsigned earlier = server->timed.count;
    unsigned parts = 0;
    bool fine = bundle_try(server, peer, messages, packet->count, refusal);
    for (unsigned i = 0; i < packet->count;
         i += messages_at_one_time(messages + i, packet->count - i))
        parts++;
    // Bundles that are waiting may yet make a filter take what it would now refuse.
    fine = fine && (earlier || store_check(store, refusal));
    setup_roll_back(server->parts.setup);
    if (!fine)
        return false;

    refusal->address = messages[packet->count - 1].address;
    if (messages[packet->count - 1].time > wall_clock() + FURTHEST_SECONDS)
        return refuse(
            refusal,
            "the time tag is past the limit of 10 minutes ahead; are the two clocks set alike?");
    return schedule_has_room(&server->timed, parts, messages_size(messages, packet->count)) ||
           refuse(refusal, "the limit of 4096 timed bundles (or 16 MiB) waiting is reached; send "
                           "them nearer their time");
}

static bool take_packet(Server *server, const Peer *peer, const Packet *packet, Refusal *refusal)
{
    const double now = wall_clock();
    unsigned due = 0;
    server->received += packet->count;
    while (due < packet->count && packet->messages[due].time <= now)
        due++;
    if (due < packet->count && !judge_timed(server, peer, packet, refusal))
        return false;
    if (due && !bundle_apply(server, peer, packet->messages, due))
        return true; // and has been refused already
    server->late += due && packet->messages[due - 1].time != 0;

    for (unsigned first = due, count = 0; first < packet->count; first += count) {
        const Message *part = packet->messages + first;
        count = messages_at_one_time(part, packet->count - first);
        if (!schedule_add(&server->timed, part->time, peer, part, count))
            return refuse(refusal, "out of memory");
    }
    return true;
}

static void on_packet(void *context, const Peer *peer, const void *bytes, size_t size)
{
    Server *server = context;
    Refusal refusal;
    feedback_hear(&server->feedback, peer);
    if (!packet_decode(&server->packet, bytes, size, &refusal) ||
        !take_packet(server, peer, &server->packet, &refusal))
        server_refuse(server, peer, refusal.address, refusal.reason);
    packet_clear(&server->packet);
    reload_command_serve(server);
}

void server_rebind(Server *server)
{
    if (!feedback_bind(&server->feedback, server->parts.setup))
        log_warning("out of memory; subscribers get no feedback");
}

Server *server_open(ServerParts parts)
{
    Server *server = calloc(1, sizeof *server);
    struct event *timer = server ? evtimer_new(parts.loop, on_timer, server) : NULL;
    if (!timer) {
        log_error("out of memory");
        free(server);
        return NULL;
    }
    server->parts = parts;
    server->timer = timer;
    server->log_allowance = LOG_BURST;
    server->receiver = (Receiver){server, parts.config, on_packet, on_pause, on_refused, on_barred};
    server->feedback.outbox = &server->outbox;
    server->outbox.config = parts.config;
    server->outbox.udp = udp_open(parts.loop, &server->receiver);
    server->outbox.tcp = server->outbox.udp ? tcp_open(parts.loop, &server->receiver) : NULL;
    if (!server->outbox.tcp) {
        server_close(server);
        return NULL;
    }
    server_rebind(server);
    return server;
}

void server_close(Server *server)
{
    if (!server)
        return;
    udp_close(server->outbox.udp);
    tcp_close(server->outbox.tcp);
    event_free(server->timer);
    feedback_free(&server->feedback);
    schedule_clear(&server->timed);
    schedule_clear(&server->pings);
    schedule_clear(&server->reloads);
    free(server);
}
