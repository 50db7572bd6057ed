#include "daemon/osc/sockets.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

#include "daemon/base/log.h"
#include "daemon/osc/datagram.h"

SocketAddress socket_address(const Host *host, unsigned port)
{
    if (host_is_v4(host))
        return (SocketAddress){.v4 = {.sin_family = AF_INET,
                                      .sin_port = htons((uint16_t)port),
                                      .sin_addr = {host->s6_addr32[3]}},
                               .size = sizeof(struct sockaddr_in)};
    return (SocketAddress){
        .v6 = {.sin6_family = AF_INET6, .sin6_port = htons((uint16_t)port), .sin6_addr = *host},
        .size = sizeof(struct sockaddr_in6)};
}

SocketAddress origin_address(const Origin *origin)
{
    SocketAddress address = socket_address(&origin->host, origin->port);
    if (!host_is_v4(&origin->host))
        address.v6.sin6_scope_id = origin->path.interface;
    return address;
}

Origin origin_from_address(const Sink *sink, const SocketAddress *address)
{
    if (address->any.sa_family == AF_INET6)
        return (Origin){sink, .host = address->v6.sin6_addr, .port = ntohs(address->v6.sin6_port),
                        .path.interface = address->v6.sin6_scope_id};
    return (Origin){sink, .host = host_from_v4(address->v4.sin_addr),
                    .port = ntohs(address->v4.sin_port)};
}

Origin socket_near_end(int fd)
{
    SocketAddress address = {.size = sizeof address.v6};
    getsockname(fd, &address.any, &address.size);
    return origin_from_address(NULL, &address);
}

Origin socket_far_end(const Sink *sink, int fd, const struct sockaddr *peer)
{
    SocketAddress address = {0};
    memcpy(&address, peer, peer->sa_family == AF_INET6 ? sizeof address.v6 : sizeof address.v4);
    const Origin near = socket_near_end(fd);
    Origin far = origin_from_address(sink, &address);
    far.path.own_host = near.host;
    if (near.path.interface)
        far.path.interface = near.path.interface;
    return far;
}

void socket_reset(int fd)
{
    const struct sockaddr nobody = {.sa_family = AF_UNSPEC};
    if (connect(fd, &nobody, sizeof nobody) != 0)
        shutdown(fd, SHUT_RDWR);
}

Host sockets_host(const OscConfig *config)
{
    if (!host_is_multicast(&config->host))
        return config->host;
    return host_is_v4(&config->host) ? host_from_v4((struct in_addr){INADDR_ANY}) : in6addr_any;
}

bool sockets_can_use(const Host *host)
{
    const SocketAddress address = socket_address(host, 0);
    const int fd = socket(address.any.sa_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    const bool is_missing =
        fd >= 0 && bind(fd, &address.any, address.size) != 0 && errno == EADDRNOTAVAIL;
    if (fd >= 0)
        close(fd);
    return !is_missing;
}

static int bind_socket(int type, const Host *host, unsigned port)
{
    const SocketAddress address = socket_address(host, port);
    const int fd = socket(address.any.sa_family, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd < 0)
        return -1;
    if (!host_is_v4(host))
        setsockopt(fd, IPPROTO_IPV6, IPV6_V6ONLY, &(int){0}, sizeof(int));
    // An address that is not up yet is bound all the same. So a port that is taken shows at once,
    // nobody can take it meanwhile, and packets come in from the moment that the address does.
    if (!host_is_any(host))
        setsockopt(fd, IPPROTO_IP, IP_FREEBIND, &(int){1}, sizeof(int));
    if (type == SOCK_DGRAM)
        datagram_prepare(fd);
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
    if (reason == EINVAL)
        return "a link-local address does not say on which interface; set osc.host to \"::\"";
    return "set osc.host to an address of this machine, or to \"0.0.0.0\"";
}

bool sockets_open(int sockets[MAX_SOCKETS], int type, const OscConfig *config, unsigned port)
{
    const Host bound = sockets_host(config);
    const Host *host = &bound;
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
