#include "daemon/osc/server.h"

#include <net/if.h>
#include <stdlib.h>

#include "daemon/base/log.h"
#include "daemon/osc/sockets.h"

Server *server_open(struct event_base *loop, const OscConfig *config, Control *control)
{
    Server *server = calloc(1, sizeof *server);
    if (!server) {
        log_error("out of memory");
        return NULL;
    }
    server->loop = loop;
    server->config = config;
    server->codec.control = control;
    server->is_host_up = host_is_loopback(&config->host); // for good, so nothing is watched
    server->interfaces = server->is_host_up ? NO_INTERFACES : interfaces_open();
    server->udp = udp_open(loop, config, &server->codec, &server->interfaces);
    server->tcp =
        server->udp ? tcp_open(loop, config, &server->codec, udp_sink(server->udp)) : NULL;
    if (!server->tcp) {
        server_close(server);
        return NULL;
    }
    if (host_is_multicast(&config->host))
        server->group = group_open(udp_main_socket(server->udp), &config->host);
    server_follow_network(server);
    return server;
}

bool server_follow_network(Server *server)
{
    const Host *host = &server->config->host;
    if (host_is_loopback(host) || !interfaces_refresh(&server->interfaces))
        return false;
    const struct ifaddrs *found = interfaces_find(&server->interfaces, host);
    const bool is_up = host_is_multicast(host) ? group_follow(&server->group, &server->interfaces)
                                               : sockets_can_use(host);
    const unsigned interface = is_up && found ? if_nametoindex(found->ifa_name) : 0;
    const bool has_changed = is_up != server->is_host_up || interface != server->interface;
    server->is_host_up = is_up;
    server->interface = interface;
    return has_changed;
}

void server_close(Server *server)
{
    if (!server)
        return;
    tcp_close(server->tcp);
    udp_close(server->udp);
    interfaces_close(&server->interfaces);
    free(server);
}
