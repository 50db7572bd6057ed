#include "daemon/osc/udp.h"

#include <linux/sock_diag.h>
#include <stdlib.h>
#include <unistd.h>

#include "daemon/base/log.h"
#include "daemon/osc/packet.h"

enum {
    RUN_LENGTH = 64,       // packets read before timers and other sockets get a turn
    QUEUE_BYTES = 4 << 20, // asked of the kernel, which may give less
};

typedef struct {
    Udp *udp;
    int fd;
    Peer self;
    struct event *readable;
} Socket;

struct Udp {
    const Receiver *receiver;
    Socket sockets[MAX_SOCKETS];
    char bytes[MAX_PACKET];
};

// Feedback that is aimed at our own port would go round for ever.
static bool is_own(const Socket *socket, const Peer *peer)
{
    return peer->port == socket->self.port &&
           (host_equal(&peer->host, &socket->self.host) ||
            (host_is_any(&socket->self.host) && host_is_loopback(&peer->host)));
}

static void on_readable(evutil_socket_t fd, short what, void *context)
{
    (void)what;
    const Socket *socket = context;
    Udp *udp = socket->udp;
    const Receiver *receiver = udp->receiver;
    for (unsigned i = 0; i < RUN_LENGTH; i++) {
        SocketAddress from = {.size = sizeof from.v6};
        const ssize_t size = recvfrom(fd, udp->bytes, sizeof udp->bytes, 0, &from.any, &from.size);
        if (size < 0)
            break;
        const Peer peer = peer_from(&from, (unsigned)(socket - udp->sockets));
        if (!osc_config_allows(receiver->config, &peer.host))
            receiver->barred(receiver->context, &peer);
        else if (!is_own(socket, &peer))
            receiver->packet(receiver->context, &peer, udp->bytes, (size_t)size);
    }
    receiver->pause(receiver->context);
}

static bool watch(Socket *socket, struct event_base *loop)
{
    SocketAddress own = {.size = sizeof own.v6};
    getsockname(socket->fd, &own.any, &own.size);
    socket->self = peer_from(&own, 0);
    if (setsockopt(socket->fd, SOL_SOCKET, SO_RCVBUFFORCE, &(int){QUEUE_BYTES}, sizeof(int)) != 0)
        setsockopt(socket->fd, SOL_SOCKET, SO_RCVBUF, &(int){QUEUE_BYTES}, sizeof(int));
    socket->readable = event_new(loop, socket->fd, EV_READ | EV_PERSIST, on_readable, socket);
    return socket->readable && event_add(socket->readable, NULL) == 0;
}

Udp *udp_open(struct event_base *loop, const Receiver *receiver)
{
    int fds[MAX_SOCKETS];
    Udp *udp = calloc(1, sizeof *udp);
    if (!udp)
        log_error("out of memory");
    if (!udp || !sockets_open(fds, SOCK_DGRAM, receiver->config, receiver->config->port)) {
        free(udp);
        return NULL;
    }
    udp->receiver = receiver;
    bool fine = true;
    for (unsigned i = 0; i < MAX_SOCKETS; i++) {
        udp->sockets[i] = (Socket){.udp = udp, .fd = fds[i]};
        fine &= fds[i] < 0 || watch(&udp->sockets[i], loop);
    }
    if (fine)
        return udp;
    log_error("out of memory");
    udp_close(udp);
    return NULL;
}

void udp_close(Udp *udp)
{
    for (unsigned i = 0; udp && i < MAX_SOCKETS; i++) {
        if (udp->sockets[i].readable)
            event_free(udp->sockets[i].readable);
        if (udp->sockets[i].fd >= 0)
            close(udp->sockets[i].fd);
    }
    free(udp);
}

bool udp_send(const Udp *udp, const Peer *peer, const void *bytes, size_t size)
{
    const Socket *socket = &udp->sockets[peer->socket];
    const SocketAddress to = peer_address(peer, host_is_v4(&socket->self.host));
    return sendto(socket->fd, bytes, size, 0, &to.any, to.size) >= 0;
}

uint64_t udp_dropped(const Udp *udp)
{
    uint64_t dropped = 0;
    for (unsigned i = 0; i < MAX_SOCKETS; i++) {
        uint32_t figures[SK_MEMINFO_VARS] = {0};
        getsockopt(udp->sockets[i].fd, SOL_SOCKET, SO_MEMINFO, figures,
                   &(socklen_t){sizeof figures});
        dropped += figures[SK_MEMINFO_DROPS];
    }
    return dropped;
}
