#include "daemon/osc/udp.h"

#include <linux/sock_diag.h>
#include <stdlib.h>
#include <unistd.h>

#include "daemon/base/log.h"
#include "daemon/osc/datagram.h"
#include "daemon/osc/sockets.h"

enum {
    RUN_LENGTH = 64,       // packets read before timers and other sockets get a turn
    QUEUE_BYTES = 4 << 20, // asked of the kernel, which may give less
    FEEDBACK_RATE = 2000,  // messages a second; tablets on Wi-Fi drop what comes in bursts
};

typedef struct {
    Udp *udp;
    int fd;
    Origin self;
    struct event *readable;
} Socket;

struct Udp {
    Codec *codec;
    const Interfaces *interfaces;
    Sink sink;
    Socket sockets[MAX_SOCKETS];
    char bytes[MAX_PACKET];
};

// The socket that is bound to just this address, or NULL.
static const Socket *socket_at(const Udp *udp, const Host *host)
{
    for (const Socket *socket = udp->sockets; socket < udp->sockets + MAX_SOCKETS; socket++)
        if (socket->fd >= 0 && host_equal(&socket->self.host, host))
            return socket;
    return NULL;
}

// Feedback that is aimed at our own port would go round for ever.
static bool is_own(const Socket *socket, const Origin *origin)
{
    const Host *host = &origin->host;
    if (origin->port != socket->self.port)
        return false;
    return socket_at(socket->udp, host) ||
           (host_is_any(&socket->self.host) &&
            (host_is_loopback(host) || host_equal(host, &origin->path.own_host) ||
             interfaces_find(socket->udp->interfaces, host)));
}

static void on_readable(evutil_socket_t fd, short what, void *context)
{
    (void)what;
    const Socket *socket = context;
    Udp *udp = socket->udp;
    for (unsigned i = 0; i < RUN_LENGTH; i++) {
        Origin origin;
        const ssize_t size = datagram_receive(fd, udp->bytes, sizeof udp->bytes, &origin);
        if (size < 0)
            break;
        origin.sink = &udp->sink;
        if (!is_own(socket, &origin))
            codec_receive(udp->codec, &origin, udp->bytes, (size_t)size);
    }
    control_settle(udp->codec->control);
}

static bool send_message(void *context, const Origin *to, const Message *message)
{
    const Udp *udp = context;
    const Socket *socket = socket_at(udp, &to->path.own_host);
    const size_t size = codec_encode(udp->codec, message);
    if (size)
        datagram_send(socket ? socket->fd : udp_main_socket(udp), udp->codec->encoded, size, to);
    return size != 0;
}

static bool watch(Socket *socket, struct event_base *loop)
{
    socket->self = socket_near_end(socket->fd);
    if (setsockopt(socket->fd, SOL_SOCKET, SO_RCVBUFFORCE, &(int){QUEUE_BYTES}, sizeof(int)) != 0)
        setsockopt(socket->fd, SOL_SOCKET, SO_RCVBUF, &(int){QUEUE_BYTES}, sizeof(int));
    socket->readable = event_new(loop, socket->fd, EV_READ | EV_PERSIST, on_readable, socket);
    return socket->readable && event_add(socket->readable, NULL) == 0;
}

Udp *udp_open(struct event_base *loop, const OscConfig *config, Codec *codec,
              const Interfaces *interfaces)
{
    int fds[MAX_SOCKETS];
    Udp *udp = calloc(1, sizeof *udp);
    if (!udp)
        log_error("out of memory");
    if (!udp || !sockets_open(fds, SOCK_DGRAM, config, config->port)) {
        free(udp);
        return NULL;
    }
    udp->codec = codec;
    udp->interfaces = interfaces;
    udp->sink = (Sink){udp, send_message, .feedback_rate = FEEDBACK_RATE, .to_ports = &udp->sink,
                       .may_listen_elsewhere = true};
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
    if (udp)
        control_forget_sink(udp->codec->control, &udp->sink);
    for (unsigned i = 0; udp && i < MAX_SOCKETS; i++) {
        if (udp->sockets[i].readable)
            event_free(udp->sockets[i].readable);
        if (udp->sockets[i].fd >= 0)
            close(udp->sockets[i].fd);
    }
    free(udp);
}

const Sink *udp_sink(const Udp *udp)
{
    return &udp->sink;
}

int udp_main_socket(const Udp *udp)
{
    return udp->sockets[0].fd;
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
