#include "daemon/osc/listeners.h"

#include <netinet/tcp.h>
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
    (void)listener, (void)size;
    const Listeners *listeners = context;
    const Origin origin = socket_far_end(listeners->sink, fd, address);
    tune_socket(fd);
    if (!control_accept_connection(listeners->control, &origin) ||
        !listeners->take_connection(listeners->context, fd, origin))
        close(fd);
}

bool listeners_open(Listeners *listeners, const OscConfig *config, unsigned port)
{
    int fds[MAX_SOCKETS];
    if (!sockets_open(fds, SOCK_STREAM, config, port))
        return false;
    bool fine = true;
    for (unsigned i = 0; i < MAX_SOCKETS; i++) {
        if (fds[i] >= 0)
            listeners->sockets[i] =
                evconnlistener_new(listeners->loop, on_accept, listeners,
                                   LEV_OPT_CLOSE_ON_FREE | LEV_OPT_CLOSE_ON_EXEC, 0, fds[i]);
        if (fds[i] >= 0 && !listeners->sockets[i]) {
            close(fds[i]);
            fine = false;
        }
    }
    if (!fine)
        log_error("out of memory");
    return fine;
}

void listeners_close(Listeners *listeners)
{
    for (unsigned i = 0; i < MAX_SOCKETS; i++)
        if (listeners->sockets[i])
            evconnlistener_free(listeners->sockets[i]);
}
