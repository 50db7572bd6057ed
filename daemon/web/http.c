// Joins libmicrohttpd to the event loop: connections, their limits, and the WebSocket handshake.
#include <microhttpd.h>
#include <nettle/base64.h>
#include <nettle/sha1.h>
#include <nettle/version.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/base/clock.h"
#include "daemon/base/log.h"
#include "daemon/web/web_state.h"

enum { MOST_HEADER_BYTES = 32 << 10, REQUEST_SECONDS = 5, REPLY_SECONDS = 10 };

// libmicrohttpd's own time limit starts again with each byte, so a request has a deadline too.
struct Client {
    LIST_ENTRY(Client) link;
    Origin origin;
    int fd;
    struct event *deadline;
};

static Client *client_of(struct MHD_Connection *connection)
{
    return MHD_get_connection_info(connection, MHD_CONNECTION_INFO_SOCKET_CONTEXT)->socket_context;
}

static void await_request(const Client *client)
{
    if (client)
        evtimer_add(client->deadline, (&(struct timeval){REQUEST_SECONDS, 0}));
}

static void on_deadline(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    shutdown(((const Client *)context)->fd, SHUT_RDWR);
}

static Client *new_client(Web *web, struct MHD_Connection *connection)
{
    Client *client = calloc(1, sizeof *client);
    if (!client || !(client->deadline = evtimer_new(web->listeners.loop, on_deadline, client))) {
        free(client);
        return NULL;
    }
    client->fd = MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
    client->origin = socket_far_end(
        &web->sink, client->fd,
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CLIENT_ADDRESS)->client_addr);
    await_request(client);
    LIST_INSERT_HEAD(&web->clients, client, link);
    return client;
}

static void free_client(Client *client)
{
    LIST_REMOVE(client, link);
    event_free(client->deadline);
    free(client);
}

static void on_connection(void *context, struct MHD_Connection *connection, void **own,
                          enum MHD_ConnectionNotificationCode event)
{
    Web *web = context;
    Client *client = *own;
    if (event == MHD_CONNECTION_NOTIFY_STARTED) {
        web->connections++;
        *own = new_client(web, connection);
        return;
    }
    web->connections--;
    if (client)
        free_client(client);
    *own = NULL;
}

static void on_answered(void *context, struct MHD_Connection *connection, void **own,
                        enum MHD_RequestTerminationCode why)
{
    (void)context, (void)own, (void)why;
    await_request(client_of(connection));
}

static const char *header(struct MHD_Connection *connection, const char *name)
{
    return MHD_lookup_connection_value(connection, MHD_HEADER_KIND, name);
}

static enum MHD_Result queue(struct MHD_Connection *connection, unsigned status,
                             struct MHD_Response *response)
{
    const enum MHD_Result result =
        response ? MHD_queue_response(connection, status, response) : MHD_NO;
    if (response)
        MHD_destroy_response(response);
    return result;
}

static enum MHD_Result send_reply(struct MHD_Connection *connection, Reply reply)
{
    const char *const headers[][2] = {
        {"Content-Type", reply.type},
        {"Content-Disposition", reply.file_name},
        {"Allow", reply.status == MHD_HTTP_METHOD_NOT_ALLOWED ? "GET, HEAD" : NULL},
        {"Cache-Control", "no-store"},
        {"X-Content-Type-Options", "nosniff"},
        {"Content-Security-Policy",
         "default-src 'self'; connect-src 'self' ws: wss:; frame-ancestors 'none'"},
    };
    struct MHD_Response *response = MHD_create_response_from_buffer(
        reply.size, reply.body, reply.is_constant ? MHD_RESPMEM_PERSISTENT : MHD_RESPMEM_MUST_FREE);
    if (!response && !reply.is_constant)
        free(reply.body);
    for (size_t i = 0; response && i < COUNT_OF(headers); i++)
        if (headers[i][1])
            MHD_add_response_header(response, headers[i][0], headers[i][1]);
    return queue(connection, reply.status, response);
}

static void on_upgraded(void *web, struct MHD_Connection *connection, void *own, const char *early,
                        size_t early_size, MHD_socket fd, struct MHD_UpgradeResponseHandle *handle)
{
    (void)own;
    socket_open(web, client_of(connection)->origin, fd, handle, early, early_size);
}

// RFC 6455, section 4.2.2.
static enum MHD_Result upgrade(Web *web, struct MHD_Connection *connection)
{
    static const char guid[] = "258EAFA5-E914-47DA-95CA-C5AB0DC85B11";
    const char *key = header(connection, "Sec-WebSocket-Key");
    const char *version = header(connection, "Sec-WebSocket-Version");
    if (!key || !version || strcmp(version, "13") != 0)
        return send_reply(connection, reply_text(MHD_HTTP_BAD_REQUEST,
                                                 "a WebSocket needs a key, and version 13"));
    struct sha1_ctx hash;
    uint8_t digest[SHA1_DIGEST_SIZE];
    char accept[BASE64_ENCODE_RAW_LENGTH(SHA1_DIGEST_SIZE) + 1] = "";
    sha1_init(&hash);
    sha1_update(&hash, strlen(key), (const uint8_t *)key);
    sha1_update(&hash, strlen(guid), (const uint8_t *)guid);
#if NETTLE_VERSION_MAJOR >= 4
    sha1_digest(&hash, digest);
#else
    sha1_digest(&hash, sizeof digest, digest);
#endif
    base64_encode_raw(accept, sizeof digest, digest);

    struct MHD_Response *response = MHD_create_response_for_upgrade(on_upgraded, web);
    if (response) {
        MHD_add_response_header(response, "Upgrade", "websocket");
        MHD_add_response_header(response, "Sec-WebSocket-Accept", accept);
    }
    return queue(connection, MHD_HTTP_SWITCHING_PROTOCOLS, response);
}

static enum MHD_Result keep_key(void *first, enum MHD_ValueKind kind, const char *key,
                                const char *value)
{
    (void)kind, (void)value;
    *(const char **)first = key;
    return MHD_NO;
}

static enum MHD_Result on_request(void *context, struct MHD_Connection *connection,
                                  const char *path, const char *method, const char *version,
                                  const char *body,
                                  size_t *body_size, // NOLINT(readability-non-const-parameter)
                                  void **own)
{
    (void)version, (void)body;
    Web *web = context;
    const Client *client = client_of(connection);
    if (!client || *body_size || !control_allows(web->control, &client->origin))
        return MHD_NO;
    const char *objection =
        guard_check(web, header(connection, "Host"), header(connection, "Origin"));
    if (objection) {
        control_log_refusal(web->control, &client->origin, "", objection);
        return send_reply(connection, reply_text(MHD_HTTP_FORBIDDEN, objection));
    }
    if (strcmp(method, "GET") != 0 && strcmp(method, "HEAD") != 0)
        return send_reply(
            connection,
            reply_text(MHD_HTTP_METHOD_NOT_ALLOWED,
                       "only GET is served; set values by OSC, over the WebSocket or UDP"));
    if (!*own) { // an answer on this first call would end the connection
        *own = web;
        return MHD_YES;
    }
    evtimer_del(client->deadline);
    if (header(connection, "Upgrade") &&
        strcasecmp(header(connection, "Upgrade"), "websocket") == 0)
        return upgrade(web, connection);
    const char *query = NULL;
    MHD_get_connection_values(connection, MHD_GET_ARGUMENT_KIND, keep_key, &query);
    return send_reply(connection, route(web, path, query, header(connection, "Accept")));
}

static void on_ready(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    Web *web = context;
    MHD_UNSIGNED_LONG_LONG ms = 0;
    MHD_run(web->http);
    const bool has_limit = MHD_get_timeout(web->http, &ms) == MHD_YES;
    const struct timeval timeout = to_timeval((double)ms / 1000);
    event_add(web->http_ready, has_limit ? &timeout : NULL);
}

void http_wake(Web *web)
{
    event_active(web->http_ready, EV_READ, 0);
}

static bool take_connection(void *context, int fd, Origin origin)
{
    static const char full[] = "HTTP/1.1 503 Service Unavailable\r\nConnection: close\r\n\r\n"
                               "the limit of 64 connections is reached; close one\n";
    Web *web = context;
    if (web->connections >= MAX_CONNECTIONS) {
        send(fd, full, strlen(full), MSG_NOSIGNAL);
        control_log_refusal(web->control, &origin, "",
                            "the limit of 64 HTTP connections is reached; close one");
        return false;
    }
    const SocketAddress address = origin_address(&origin);
    MHD_add_connection(web->http, fd, &address.any, address.size); // which closes it on failure
    on_ready(-1, 0, web);
    return true;
}

Web *web_open(Server *server, Config *const *config, const char *name)
{
    struct event_base *loop = server->loop;
    Control *control = server->codec.control;
    Web *web = calloc(1, sizeof *web);
    if (web) {
        *web = (Web){server,
                     control,
                     config,
                     name,
                     (*config)->http.port,
                     .listeners = {loop, control, &web->sink, take_connection, web, {0}}};
        web->sink = socket_sink(web);
        web->http = MHD_start_daemon(
            MHD_USE_EPOLL | MHD_USE_NO_LISTEN_SOCKET | MHD_ALLOW_UPGRADE, 0, NULL, NULL, on_request,
            web, MHD_OPTION_NOTIFY_CONNECTION, on_connection, web, MHD_OPTION_NOTIFY_COMPLETED,
            on_answered, web, MHD_OPTION_CONNECTION_MEMORY_LIMIT, (size_t)MOST_HEADER_BYTES,
            MHD_OPTION_CONNECTION_TIMEOUT, (unsigned)REPLY_SECONDS, MHD_OPTION_END);
        web->ticker = evtimer_new(loop, listening_tick, web);
    }
    if (web && web->http)
        web->http_ready =
            event_new(loop, MHD_get_daemon_info(web->http, MHD_DAEMON_INFO_EPOLL_FD)->epoll_fd,
                      EV_READ, on_ready, web);
    if (!web || !web->http_ready || !web->ticker) {
        log_error("cannot serve HTTP: out of memory or file descriptors");
    } else if (listeners_open(&web->listeners, server->config, web->port)) {
        http_wake(web);
        return web;
    }
    web_close(web);
    return NULL;
}

void web_rebind(Web *web)
{
    if (!web)
        return;
    for (const Client *client = LIST_FIRST(&web->clients); client; client = LIST_NEXT(client, link))
        if (!control_allows(web->control, &client->origin))
            socket_reset(client->fd);
    listening_rebind(web);
}

void web_set_zeroconf(Web *web, Zeroconf *zeroconf)
{
    if (web)
        web->zeroconf = zeroconf;
}

void web_close(Web *web)
{
    if (!web)
        return;
    control_forget_sink(web->control, &web->sink);
    listeners_close(&web->listeners);
    for (unsigned i = 0; i < MAX_CONNECTIONS; i++)
        if (web->sockets[i])
            socket_close(web->sockets[i]);
    if (web->http_ready)
        event_free(web->http_ready);
    if (web->ticker)
        event_free(web->ticker);
    if (web->http)
        MHD_stop_daemon(web->http);
    scope_stop(&web->scope, control_setup(web->control));
    free(web);
}
