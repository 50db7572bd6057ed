#include "daemon/osc/doors.h"

#include <netinet/tcp.h>
#include <string.h>
#include <unistd.h>

#include "daemon/base/log.h"

enum { IDLE_SECONDS = 60 };

static void tune_socket(int fd)
{
    setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    // A tablet that goes to sleep never closes its connection.
    setsockopt(fd, SOL_SOCKET, SO_KEEPALIVE, &(int){1}, sizeof(int));
    setsockopt(fd, IPPROTO_TCP, TCP_KEEPIDLE, &(int){IDLE_SECONDS}, sizeof(int));
    setsockopt(fd, IPPROTO_TCP, TCP_KEEPINTVL, &(int){IDLE_SECONDS / 6}, sizeof(int));
}

static void on_accept(struct evconnlistener *listener, evutil_socket_t fd, struct sockaddr *address,
                      int size, void *context)
{
    const Doors *doors = context;
    SocketAddress from = {0};
    unsigned door = 0;
    while (doors->listeners[door] != listener)
        door++;
    memcpy(&from, address, (size_t)size < sizeof from.v6 ? (size_t)size : sizeof from.v6);
    const Peer peer = peer_from(&from, door);
    tune_socket(fd);
    if (!osc_config_allows(doors->receiver->config, &peer.host))
        doors->receiver->barred(doors->receiver->context, &peer);
    else if (doors->admit(doors->context, fd, peer))
        return;
    close(fd);
}

bool doors_open(Doors *doors, unsigned port)
{
    int fds[MAX_SOCKETS];
    if (!sockets_open(fds, SOCK_STREAM, doors->receiver->config, port))
        return false;
    bool fine = true;
    for (unsigned i = 0; i < MAX_SOCKETS; i++) {
        if (fds[i] >= 0)
            doors->listeners[i] =
                evconnlistener_new(doors->loop, on_accept, doors,
                                   LEV_OPT_CLOSE_ON_FREE | LEV_OPT_CLOSE_ON_EXEC, 0, fds[i]);
        if (fds[i] >= 0 && !doors->listeners[i]) {
            close(fds[i]);
            fine = false;
        }
    }
    if (!fine)
        log_error("out of memory");
    return fine;
}

void doors_close(Doors *doors)
{
    for (unsigned i = 0; i < MAX_SOCKETS; i++)
        if (doors->listeners[i])
            evconnlistener_free(doors->listeners[i]);
}
