// What the web server's files share.
#pragma once

#include <jansson.h>
#include <sys/queue.h>

#include "daemon/control/status.h"
#include "daemon/osc/listeners.h"
#include "daemon/web/scope.h"
#include "daemon/web/web.h"

typedef struct Client Client;
typedef struct Socket Socket;

struct Web {
    Server *server;
    Control *control;
    Config *const *config;
    const char *name;
    unsigned port;
    Zeroconf *zeroconf; // or NULL

    Sink sink; // for WebSockets
    Listeners listeners;
    struct MHD_Daemon *http;
    struct event *http_ready;
    unsigned connections;
    LIST_HEAD(, Client) clients; // one for each connection, also once it is a WebSocket

    Socket *sockets[MAX_CONNECTIONS]; // by their number, modulo the size
    uint64_t sockets_opened;
    struct event *ticker;
    Arg told[STATUS_COUNT]; // the status that listeners last got
    Scope scope;
};

static inline Store *web_store(const Web *web)
{
    return control_setup(web->control)->store;
}

// What a request is answered with.
typedef struct {
    unsigned status;
    const char *type;
    const char *file_name; // to save it as, or NULL
    void *body;
    size_t size;
    bool is_constant; // otherwise the body is from malloc
} Reply;

// guard.c: why a request with these headers is refused, or NULL. Either may be NULL.
const char *guard_check(const Web *web, const char *host, const char *origin);

// routes.c: `query` is the first word after the ?, or NULL.
Reply route(Web *web, const char *path, const char *query, const char *accept);
Reply reply_text(unsigned status, const char *text);

// tree.c: the OSCQuery node at `path`, with what is below it unless `alone`. NULL if there is none.
json_t *tree_node(Web *web, const char *path, bool alone, bool *is_too_large);
json_t *tree_host_info(const Web *web);

// chain_json.c
json_t *chain_json(Web *web); // for the panel
json_t *parameters_json(Web *web);
json_t *presets_json(const Web *web);

// metrics.c
void metrics_write(Web *web, FILE *out);

// socket.c: WebSockets.
struct MHD_UpgradeResponseHandle;
void socket_open(Web *web, Origin origin, int fd, struct MHD_UpgradeResponseHandle *handle,
                 const char *early_bytes, size_t early_size);
void socket_close(Socket *socket);
void socket_send_text(Socket *socket, const char *text);
const Origin *socket_origin(const Socket *socket);
json_t *socket_paths(const Socket *socket); // an object, with each path listened to as a key
Sink socket_sink(Web *web);

// listening.c: OSCQuery's commands, and the values that are polled.
void listening_command(Web *web, Socket *socket, const char *text, size_t size);
void listening_tick(evutil_socket_t fd, short what, void *context); // the Web
void listening_rebind(Web *web);

// http.c: has libmicrohttpd look at its connections soon.
void http_wake(Web *web);
