// Keeps the web server and the network's announcements as the configuration has them.
#include "daemon/base/log.h"
#include "daemon/service/daemon.h"

static void tell_address(const Host *host, unsigned port)
{
    const Host *shown = host_is_any(host) ? &LOOPBACK_V4 : host;
    log_info(host_is_v4(shown) ? "the panel is at http://%s:%u/"
                               : "the panel is at http://[%s]:%u/",
             host_text(shown).text, port);
}

void daemon_tell_listening(const Daemon *daemon)
{
    log_info("listening for OSC on %s port %u", host_text(&daemon->osc.host).text,
             daemon->osc.port);
}

bool daemon_serve(Daemon *daemon)
{
    const unsigned port = daemon->config->http.port;
    const OscConfig *osc = &daemon->osc;
    if (!daemon->is_serving_due)
        return true;
    daemon->is_serving_due = false;
    daemon_stop_serving(daemon);
    daemon->web = port ? web_open(daemon->server, &daemon->config, daemon->name) : NULL;
    daemon->http_port = daemon->web ? port : 0;
    if (daemon->web)
        tell_address(&osc->host, port);
    if (!host_is_loopback(&osc->host))
        daemon->zeroconf = zeroconf_start(daemon->name, &osc->host, osc->port, daemon->http_port);
    return daemon->http_port == port;
}

void daemon_stop_serving(Daemon *daemon)
{
    zeroconf_stop(daemon->zeroconf);
    web_close(daemon->web);
    daemon->zeroconf = NULL;
    daemon->web = NULL;
}

void daemon_rebind(Daemon *daemon)
{
    control_rebind(daemon->control);
    tcp_rebind(daemon->server->tcp);
    web_rebind(daemon->web);
    // Not at once: the reload may have come through the very WebSocket that would be closed.
    daemon->is_serving_due = daemon->config->http.port != daemon->http_port;
}
