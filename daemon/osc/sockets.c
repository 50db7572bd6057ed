#include "daemon/osc/sockets.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "daemon/base/log.h"

// A route has the socket's place in its low half, and a link-local IPv6 host's interface above.
enum { SCOPE_SHIFT = 32 };

Origin origin_from_address(const Sink *sink, const SocketAddress *address, unsigned socket)
{
    if (address->any.sa_family == AF_INET6)
        return (Origin){sink, .host = address->v6.sin6_addr, .port = ntohs(address->v6.sin6_port),
                        .route = (uint64_t)address->v6.sin6_scope_id << SCOPE_SHIFT | socket};
    Origin origin = {sink, .host = LOOPBACK_V4, .port = ntohs(address->v4.sin_port),
                     .route = socket};
    origin.host.s6_addr32[3] = address->v4.sin_addr.s_addr;
    return origin;
}

unsigned origin_socket(const Origin *origin)
{
    return (uint32_t)origin->route;
}

SocketAddress origin_address(const Origin *origin, bool as_v4)
{
    const in_port_t port = htons((uint16_t)origin->port);
    if (as_v4)
        return (SocketAddress){.v4 = {.sin_family = AF_INET,
                                      .sin_port = port,
                                      .sin_addr = {origin->host.s6_addr32[3]}},
                               .size = sizeof(struct sockaddr_in)};
    return (SocketAddress){.v6 = {.sin6_family = AF_INET6,
                                  .sin6_port = port,
                                  .sin6_addr = origin->host,
                                  .sin6_scope_id = (uint32_t)(origin->route >> SCOPE_SHIFT)},
                           .size = sizeof(struct sockaddr_in6)};
}

static int bind_socket(int type, const Host *host, unsigned port)
{
    const SocketAddress address =
        origin_address(&(Origin){.host = *host, .port = port}, host_is_v4(host));
    const int fd = socket(address.any.sa_family, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd < 0)
        return -1;
    if (!host_is_v4(host))
        setsockopt(fd, IPPROTO_IPV6, IPV6_V6ONLY, &(int){0}, sizeof(int));
    if (type == SOCK_STREAM) // so that a restart need not wait for old connections to fade
        setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
    if (bind(fd, &address.any, address.size) == 0 &&
        (type != SOCK_STREAM || listen(fd, SOMAXCONN) == 0))
        return fd;
    const int reason = errno;
    close(fd);
    errno = reason;
    return -1;
}

static const char *remedy(int reason, bool is_osc)
{
    if (reason == EADDRINUSE)
        return is_osc ? "stop the program that has the port (another weftd?), or change osc.port"
                      : "stop the program that has the port (another weftd?), or change http.port";
    if (reason == EACCES)
        return "choose a port of 1024 or more";
    return "set osc.host to an address of this machine, or to \"0.0.0.0\"";
}

bool sockets_open(int sockets[MAX_SOCKETS], int type, const OscConfig *config, unsigned port)
{
    const Host *host = &config->host;
    sockets[1] = sockets[2] = -1;
    sockets[0] = bind_socket(type, host, port);
    if (sockets[0] < 0) {
        log_error("cannot listen on %s port %u of %s: %s; %s", type == SOCK_STREAM ? "TCP" : "UDP",
                  port, host_text(host).text, strerror(errno), remedy(errno, port == config->port));
        return false;
    }
    // weftctl works on the box itself whatever the host is. Binding fails, harmlessly, where the
    // first socket covers the address already. Daemons on 127.0.0.2 and on leave it to others.
    if (!host_is_loopback(host) || host_equal(host, &LOOPBACK_V4) ||
        host_equal(host, &LOOPBACK_V6)) {
        sockets[1] = bind_socket(type, &LOOPBACK_V4, port);
        sockets[2] = bind_socket(type, &LOOPBACK_V6, port);
    }
    return true;
}
