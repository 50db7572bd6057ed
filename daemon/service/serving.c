// Keeps the web server and the network's announcements in step with the configuration, and with
// the machine's addresses.
#include <sys/eventfd.h>

#include "daemon/base/log.h"
#include "daemon/osc/sockets.h"
#include "daemon/service/daemon.h"

static void tell_address(Host host, unsigned port)
{
    const Host *shown = host_is_any(&host) ? &LOOPBACK_V4 : &host;
    log_info(host_is_v4(shown) ? "the panel is at http://%s:%u/"
                               : "the panel is at http://[%s]:%u/",
             host_text(shown).text, port);
}

void daemon_tell_listening(const Daemon *daemon)
{
    const OscConfig *osc = &daemon->osc;
    const HostText host = host_text(&osc->host);
    const bool is_group = host_is_multicast(&osc->host);
    if (daemon->server->is_host_up)
        log_info("listening for OSC on %s%s port %u", is_group ? "the group " : "", host.text,
                 osc->port);
    else if (is_group)
        log_warning("no network that carries the group %s is up; playing on, and listening on its "
                    "port %u once one is",
                    host.text, osc->port);
    else
        log_warning("%s is not an address of this machine now; playing on, and listening on its "
                    "port %u once it is. If it never will be, correct osc.host",
                    host.text, osc->port);
}

static void announce(Daemon *daemon)
{
    const Server *server = daemon->server;
    const Host host = sockets_host(&daemon->osc);
    zeroconf_stop(daemon->zeroconf);
    daemon->zeroconf = server->is_host_up && !host_is_loopback(&host)
                           ? zeroconf_start(daemon->name, &host, server->interface,
                                            daemon->osc.port, daemon->http_port)
                           : NULL;
    web_set_zeroconf(daemon->web, daemon->zeroconf);
}

bool daemon_serve(Daemon *daemon)
{
    const unsigned port = daemon->config->http.port;
    if (server_follow_network(daemon->server)) {
        daemon_tell_listening(daemon);
        announce(daemon);
    }
    if (!daemon->is_serving_due)
        return true;
    daemon->is_serving_due = false;
    daemon_stop_serving(daemon);
    daemon->web = port ? web_open(daemon->server, &daemon->config, daemon->name) : NULL;
    daemon->http_port = daemon->web ? port : 0;
    if (daemon->web)
        tell_address(sockets_host(&daemon->osc), port);
    announce(daemon);
    return daemon->http_port == port;
}

void daemon_stop_serving(Daemon *daemon)
{
    web_close(daemon->web);
    zeroconf_stop(daemon->zeroconf);
    daemon->zeroconf = NULL;
    daemon->web = NULL;
}

void daemon_rebind(Daemon *daemon)
{
    if (daemon->unfit_rate) // the new chain may fit
        eventfd_write(daemon->event_fd, 1);
    daemon->unfit_rate = 0;
    control_rebind(daemon->control);
    tcp_rebind(daemon->server->tcp);
    web_rebind(daemon->web);
    // Not at once: the reload may have come through the very WebSocket that would be closed.
    daemon->is_serving_due = daemon->config->http.port != daemon->http_port;
}
