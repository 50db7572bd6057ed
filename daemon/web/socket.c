// WebSockets, framed by wslay. Binary messages are OSC packets, and text ones are OSCQuery's.
#include <errno.h>
#include <microhttpd.h>
#include <stdlib.h>
#include <string.h>
#include <wslay/wslay.h>

#include "daemon/web/web_state.h"

// Bytes waiting to be sent. Past the first, we stop reading what the client asks; past the
// second, we hang up. Each message counts for more, since it has its own allocation.
enum { PAUSE_BACKLOG = 32 << 10, MAX_BACKLOG = 1 << 20, MESSAGE_OVERHEAD = 16 };
enum { BYTES_A_TURN = 16 << 10 }; // so that one client cannot keep the loop

struct Socket {
    Web *web;
    Origin origin;
    int fd;
    struct MHD_UpgradeResponseHandle *handle;
    wslay_event_context_ptr frames;
    struct event *readable, *writable;
    json_t *paths;
    bool is_lost; // it is freed later, from the loop: its reader may be running now
    size_t turn_left;
    size_t early_size, early_read;
    char early[]; // came with the handshake
};

static size_t backlog(const Socket *socket)
{
    return wslay_event_get_queued_msg_length(socket->frames) +
           MESSAGE_OVERHEAD * wslay_event_get_queued_msg_count(socket->frames);
}

static ssize_t fail(const Socket *socket, bool would_block)
{
    wslay_event_set_error(socket->frames,
                          would_block ? WSLAY_ERR_WOULDBLOCK : WSLAY_ERR_CALLBACK_FAILURE);
    return -1;
}

static ssize_t receive(wslay_event_context_ptr frames, uint8_t *bytes, size_t room, int flags,
                       void *context)
{
    (void)frames, (void)flags;
    Socket *socket = context;
    const size_t early = socket->early_size - socket->early_read;
    if (early) {
        room = early < room ? early : room;
        memcpy(bytes, socket->early + socket->early_read, room);
        socket->early_read += room;
        return (ssize_t)room;
    }
    if (socket->turn_left < room || backlog(socket) >= PAUSE_BACKLOG)
        return fail(socket, true);
    socket->turn_left -= room;
    const ssize_t got = recv(socket->fd, bytes, room, MSG_DONTWAIT);
    return got > 0 ? got : fail(socket, got < 0 && errno == EAGAIN);
}

static ssize_t transmit(wslay_event_context_ptr frames, const uint8_t *bytes, size_t size,
                        int flags, void *context)
{
    (void)frames;
    const Socket *socket = context;
    const ssize_t sent =
        send(socket->fd, bytes, size,
             MSG_DONTWAIT | MSG_NOSIGNAL | (flags & WSLAY_MSG_MORE ? MSG_MORE : 0));
    return sent >= 0 ? sent : fail(socket, errno == EAGAIN);
}

static void on_message(wslay_event_context_ptr frames,
                       const struct wslay_event_on_msg_recv_arg *message, void *context)
{
    (void)frames;
    Socket *socket = context;
    if (socket->is_lost || !message->msg_length)
        return;
    if (message->opcode == WSLAY_BINARY_FRAME)
        codec_receive(&socket->web->server->codec, &socket->origin, message->msg,
                      message->msg_length);
    else if (message->opcode == WSLAY_TEXT_FRAME)
        listening_command(socket->web, socket, (const char *)message->msg, message->msg_length);
}

static void on_event(evutil_socket_t fd, short what, void *context)
{
    (void)fd;
    Socket *socket = context;
    Control *control = socket->web->control;
    if (what & EV_READ) {
        socket->turn_left = BYTES_A_TURN;
        socket->is_lost |= wslay_event_recv(socket->frames) != 0;
        control_settle(control);
    }
    socket->is_lost |=
        !control_allows(control, &socket->origin) || wslay_event_send(socket->frames) != 0;
    const bool reads = wslay_event_want_read(socket->frames);
    const bool writes = wslay_event_want_write(socket->frames);
    if (socket->is_lost || (!reads && !writes) || wslay_event_get_close_sent(socket->frames)) {
        socket_close(socket);
        return;
    }
    if (reads && backlog(socket) < PAUSE_BACKLOG)
        event_add(socket->readable, NULL);
    if (writes)
        event_add(socket->writable, NULL);
}

static void queue(Socket *socket, uint8_t opcode, const void *bytes, size_t size)
{
    socket->is_lost =
        socket->is_lost || backlog(socket) > MAX_BACKLOG ||
        wslay_event_queue_msg(socket->frames, &(struct wslay_event_msg){opcode, bytes, size}) ==
            WSLAY_ERR_NOMEM;
    if (socket->is_lost)
        event_active(socket->writable, EV_WRITE, 0);
    else
        event_add(socket->writable, NULL);
}

void socket_send_text(Socket *socket, const char *text)
{
    queue(socket, WSLAY_TEXT_FRAME, text, strlen(text));
}

static Socket *find(const Web *web, const Origin *origin)
{
    Socket *socket = web->sockets[origin->connection % MAX_CONNECTIONS];
    return socket && socket->origin.connection == origin->connection && !socket->is_lost ? socket
                                                                                         : NULL;
}

static bool send_message(void *context, const Origin *to, const Message *message)
{
    const Web *web = context;
    Codec *codec = &web->server->codec;
    const size_t size = codec_encode(codec, message);
    if (size && find(web, to))
        queue(find(web, to), WSLAY_BINARY_FRAME, codec->encoded, size);
    return size != 0;
}

static LineState line_state(void *web, const Origin *origin)
{
    const Socket *socket = find(web, origin);
    return !socket ? LINE_GONE : backlog(socket) >= PAUSE_BACKLOG / 2 ? LINE_BEHIND : LINE_CLEAR;
}

Sink socket_sink(Web *web)
{
    return (Sink){web, send_message, line_state, .to_ports = udp_sink(web->server->udp)};
}

const Origin *socket_origin(const Socket *socket)
{
    return &socket->origin;
}

json_t *socket_paths(const Socket *socket)
{
    return socket->paths;
}

void socket_open(Web *web, Origin origin, int fd, struct MHD_UpgradeResponseHandle *handle,
                 const char *early_bytes, size_t early_size)
{
    static const struct wslay_event_callbacks callbacks = {
        .recv_callback = receive, .send_callback = transmit, .on_msg_recv_callback = on_message};
    unsigned place = 0;
    while (place < MAX_CONNECTIONS && web->sockets[place])
        place++;
    Socket *socket = place < MAX_CONNECTIONS ? calloc(1, sizeof *socket + early_size) : NULL;
    if (!socket) {
        MHD_upgrade_action(handle, MHD_UPGRADE_ACTION_CLOSE);
        return;
    }
    origin.connection = ++web->sockets_opened * MAX_CONNECTIONS + place;
    *socket = (Socket){web,
                       origin,
                       fd,
                       handle,
                       .readable = event_new(web->listeners.loop, fd, EV_READ, on_event, socket),
                       .writable = event_new(web->listeners.loop, fd, EV_WRITE, on_event, socket),
                       .paths = json_object(),
                       .early_size = early_size};
    web->sockets[place] = socket;
    if (early_size)
        memcpy(socket->early, early_bytes, early_size);
    if (!socket->readable || !socket->writable || !socket->paths ||
        wslay_event_context_server_init(&socket->frames, &callbacks, socket) != 0) {
        socket->frames = NULL;
        socket_close(socket);
        return;
    }
    wslay_event_config_set_max_recv_msg_length(socket->frames, MAX_PACKET);
    // Else the kernel would hold megabytes of stale values for a browser that has fallen asleep.
    setsockopt(fd, SOL_SOCKET, SO_SNDBUF, &(int){2 * PAUSE_BACKLOG}, sizeof(int));
    event_active(socket->readable, EV_READ, 0);
}

void socket_close(Socket *socket)
{
    socket->web->sockets[socket->origin.connection % MAX_CONNECTIONS] = NULL;
    if (socket->readable)
        event_free(socket->readable);
    if (socket->writable)
        event_free(socket->writable);
    if (socket->frames)
        wslay_event_context_free(socket->frames);
    json_decref(socket->paths);
    MHD_upgrade_action(socket->handle, MHD_UPGRADE_ACTION_CLOSE);
    http_wake(socket->web);
    free(socket);
}
