#include "daemon/osc/tcp.h"

#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <stdlib.h>

#include "daemon/base/log.h"
#include "daemon/osc/framing.h"
#include "daemon/osc/listeners.h"

// Bytes waiting to be sent. Past the first, we stop reading what the client asks; past the
// second, which a single packet of patterns could reach, we hang up.
enum { PAUSE_BACKLOG = 32 << 10, MAX_BACKLOG = 1 << 20 };
enum { CLOSING_SECONDS = 2 };

typedef struct {
    Tcp *tcp;
    Origin origin;
    struct bufferevent *stream;
    bool is_closing; // nothing more is read or queued; it closes once its output has gone
    Deframer deframer;
} Connection;

struct Tcp {
    Codec *codec;
    Sink sink;
    Listeners listeners;
    Connection *connections[MAX_CONNECTIONS]; // by their number, modulo the size
    uint64_t accepted;
    unsigned char framed[MAX_FRAMED];
};

static Connection *find(Tcp *tcp, const Origin *origin)
{
    Connection *connection = tcp->connections[origin->connection % MAX_CONNECTIONS];
    return connection && connection->origin.connection == origin->connection &&
                   !connection->is_closing
               ? connection
               : NULL;
}

static size_t backlog(const Connection *connection)
{
    return evbuffer_get_length(bufferevent_get_output(connection->stream));
}

static void hang_up(Connection *connection)
{
    connection->tcp->connections[connection->origin.connection % MAX_CONNECTIONS] = NULL;
    bufferevent_free(connection->stream);
    free(connection);
}

// The connection is freed later, from the loop: its reader may be running now.
static void begin_closing(Connection *connection)
{
    connection->is_closing = true;
    bufferevent_disable(connection->stream, EV_READ);
    bufferevent_set_timeouts(connection->stream, NULL, &(struct timeval){CLOSING_SECONDS, 0});
    bufferevent_trigger(connection->stream, EV_WRITE, BEV_TRIG_DEFER_CALLBACKS);
}

static size_t frame_error(Tcp *tcp, Framing framing, const char *reason)
{
    char packet[MAX_REMARK];
    const Arg args[] = {text_arg(""), text_arg(reason)};
    const size_t size = packet_encode(packet, sizeof packet, &(Message){"/weft/error", args, 2, 0});
    return frame_packet(tcp->framed, framing, packet, size);
}

static void close_with_error(Connection *connection, const char *reason)
{
    Tcp *tcp = connection->tcp;
    bufferevent_write(connection->stream, tcp->framed,
                      frame_error(tcp, connection->deframer.framing, reason));
    begin_closing(connection);
    control_log_refusal(tcp->codec->control, &connection->origin, "", reason);
}

static void on_read(struct bufferevent *stream, void *context)
{
    Connection *connection = context;
    Codec *codec = connection->tcp->codec;
    struct evbuffer *input = bufferevent_get_input(stream);
    const size_t size = evbuffer_get_length(input);
    const unsigned char *const start = evbuffer_pullup(input, -1);
    const unsigned char *bytes = start;

    while (start && bytes < start + size && !connection->is_closing &&
           backlog(connection) < PAUSE_BACKLOG) {
        Deframer *deframer = &connection->deframer;
        const Deframed result = deframe(deframer, &bytes, start + size);
        if (result == DEFRAME_PACKET)
            codec_receive(codec, &connection->origin, deframer->packet, deframer->length);
        else if (result == DEFRAME_TOO_LARGE)
            close_with_error(connection, "the packet is past the limit of 64 KiB, or has no length "
                                         "or SLIP framing");
    }
    evbuffer_drain(input, (size_t)(bytes - start));
    if (backlog(connection) >= PAUSE_BACKLOG)
        bufferevent_disable(stream, EV_READ);
    control_settle(codec->control);
}

static void on_all_written(struct bufferevent *stream, void *context)
{
    Connection *connection = context;
    if (connection->is_closing && !backlog(connection)) {
        hang_up(connection);
    } else if (!connection->is_closing && !(bufferevent_get_enabled(stream) & EV_READ)) {
        bufferevent_enable(stream, EV_READ);
        on_read(stream, connection);
    }
}

static void on_event(struct bufferevent *stream, short what, void *context)
{
    (void)stream;
    if (what & BEV_EVENT_EOF && what & BEV_EVENT_READING) // it may still be listening for answers
        begin_closing(context);
    else
        hang_up(context);
}

static bool take_connection(void *context, int fd, Origin origin)
{
    Tcp *tcp = context;
    unsigned place = 0;
    while (place < MAX_CONNECTIONS && tcp->connections[place])
        place++;
    if (place == MAX_CONNECTIONS) {
        const char *reason = "the limit of 64 connections is reached; close one, or use UDP";
        send(fd, tcp->framed, frame_error(tcp, FRAMING_LENGTH, reason), MSG_NOSIGNAL);
        control_log_refusal(tcp->codec->control, &origin, "", reason);
        return false;
    }
    Connection *connection = calloc(1, sizeof *connection);
    struct bufferevent *stream =
        connection ? bufferevent_socket_new(tcp->listeners.loop, fd, BEV_OPT_CLOSE_ON_FREE) : NULL;
    if (!stream) {
        free(connection);
        return false;
    }
    origin.connection = ++tcp->accepted * MAX_CONNECTIONS + place;
    connection->tcp = tcp;
    connection->origin = origin;
    connection->stream = stream;
    tcp->connections[place] = connection;
    bufferevent_setcb(stream, on_read, on_all_written, on_event, connection);
    bufferevent_enable(stream, EV_READ);
    return true;
}

static bool send_message(void *context, const Origin *to, const Message *message)
{
    Tcp *tcp = context;
    Connection *connection = find(tcp, to);
    const size_t size = codec_encode(tcp->codec, message);
    if (connection && size && backlog(connection) > MAX_BACKLOG)
        close_with_error(connection,
                         "answers are piling up unread; read them, or ask for less at once");
    else if (connection && size)
        bufferevent_write(
            connection->stream, tcp->framed,
            frame_packet(tcp->framed, connection->deframer.framing, tcp->codec->encoded, size));
    return size != 0;
}

static LineState line_state(void *tcp, const Origin *to)
{
    const Connection *connection = find(tcp, to);
    if (!connection)
        return LINE_GONE;
    return backlog(connection) >= PAUSE_BACKLOG / 2 ? LINE_BEHIND : LINE_CLEAR;
}

Tcp *tcp_open(struct event_base *loop, const OscConfig *config, Codec *codec, const Sink *to_ports)
{
    Tcp *tcp = calloc(1, sizeof *tcp);
    if (!tcp) {
        log_error("out of memory");
        return NULL;
    }
    tcp->codec = codec;
    tcp->sink =
        (Sink){tcp, send_message, line_state, .to_ports = to_ports, .may_listen_elsewhere = true};
    tcp->listeners = (Listeners){loop, codec->control, &tcp->sink, take_connection, tcp, {0}};
    if (listeners_open(&tcp->listeners, config, config->port))
        return tcp;
    tcp_close(tcp);
    return NULL;
}

void tcp_close(Tcp *tcp)
{
    if (!tcp)
        return;
    control_forget_sink(tcp->codec->control, &tcp->sink);
    for (unsigned i = 0; i < MAX_CONNECTIONS; i++)
        if (tcp->connections[i])
            hang_up(tcp->connections[i]);
    listeners_close(&tcp->listeners);
    free(tcp);
}

void tcp_rebind(Tcp *tcp)
{
    for (unsigned i = 0; i < MAX_CONNECTIONS; i++) {
        Connection *connection = tcp->connections[i];
        if (!connection || control_allows(tcp->codec->control, &connection->origin))
            continue;
        socket_reset(bufferevent_getfd(connection->stream));
        // It is freed later, from the loop: the reload may have come through its own reader.
        connection->is_closing = true;
        bufferevent_disable(connection->stream, EV_READ | EV_WRITE);
        bufferevent_trigger_event(connection->stream, BEV_EVENT_ERROR, BEV_TRIG_DEFER_CALLBACKS);
    }
}
