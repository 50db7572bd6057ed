#include "daemon/osc/server.h"

#include <stdlib.h>

#include "daemon/base/log.h"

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
    server->udp = udp_open(loop, config, &server->codec);
    server->tcp =
        server->udp ? tcp_open(loop, config, &server->codec, udp_sink(server->udp)) : NULL;
    if (server->tcp)
        return server;
    server_close(server);
    return NULL;
}

void server_close(Server *server)
{
    if (!server)
        return;
    tcp_close(server->tcp);
    udp_close(server->udp);
    free(server);
}
