// LISTEN and IGNORE. Parameters go out as they change, through the control core's feedback; the
// status and the monitor are polled here, and only while somebody listens.
#include <stdio.h>
#include <string.h>

#include "daemon/base/clock.h"
#include "daemon/web/web_state.h"

static const double TICK = 0.05; // seconds
enum { MOST_PATHS = 16384 };

static void refuse_command(Web *web, const Socket *socket, const char *path, const char *reason)
{
    control_refuse(web->control, socket_origin(socket), path, reason);
}

static void listen_to(Web *web, Socket *socket, const char *path)
{
    Refusal refusal = {.reason = "no such address; GET /weft lists those that are Weft's own"};
    Target target;
    json_t *node = strncmp(path, "/weft/", 6) == 0 ? tree_node(web, path, true, &(bool){0}) : NULL;
    const bool exists =
        node || map_find(&control_setup(web->control)->map, path) ||
        (strncmp(path, "/weft/", 6) != 0 && address_find(web_store(web), path, &target, &refusal));
    json_decref(node);
    if (!exists) {
        refuse_command(web, socket, path, refusal.reason);
    } else if (json_object_size(socket_paths(socket)) >= MOST_PATHS) {
        refuse_command(web, socket, path,
                       "the limit of 16384 paths is reached; send /weft/subscribe instead");
    } else {
        json_object_set_new(socket_paths(socket), path, json_true());
        control_watch(web->control, socket_origin(socket), path, false);
        if (!evtimer_pending(web->ticker, NULL)) {
            status_read(web->control, web->told);
            listening_tick(-1, 0, web);
        }
    }
}

void listening_command(Web *web, Socket *socket, const char *text, size_t size)
{
    if (!control_accept_packet(web->control, socket_origin(socket)))
        return;
    json_t *message = json_loadb(text, size, 0, NULL);
    const char *command = json_string_value(json_object_get(message, "COMMAND"));
    const char *path = json_string_value(json_object_get(message, "DATA"));
    if (command && path && strcmp(command, "LISTEN") == 0) {
        listen_to(web, socket, path);
    } else if (command && path && strcmp(command, "IGNORE") == 0) {
        json_object_del(socket_paths(socket), path);
        control_unwatch(web->control, socket_origin(socket), path);
    } else {
        refuse_command(
            web, socket, "",
            "a text message is {\"COMMAND\": \"LISTEN\" or \"IGNORE\", \"DATA\": a path}; "
            "OSC goes in binary ones");
    }
    json_decref(message);
}

static bool is_listened_to(const Web *web, const char *path)
{
    for (unsigned i = 0; i < MAX_CONNECTIONS; i++)
        if (web->sockets[i] && json_object_get(socket_paths(web->sockets[i]), path))
            return true;
    return false;
}

// A client that is behind misses it, if another will soon follow.
static void tell(Web *web, const Message *message, bool can_be_missed)
{
    for (unsigned i = 0; i < MAX_CONNECTIONS; i++) {
        const Socket *socket = web->sockets[i];
        if (socket && json_object_get(socket_paths(socket), message->address) &&
            (!can_be_missed ||
             control_line_state(web->control, socket_origin(socket)) == LINE_CLEAR))
            control_send(web->control, socket_origin(socket), message);
    }
}

static bool tell_status(Web *web)
{
    Arg values[STATUS_COUNT];
    bool any = false;
    status_read(web->control, values);
    for (unsigned i = 0; i < STATUS_COUNT; i++) {
        char address[32];
        snprintf(address, sizeof address, "/weft/status/%s", status_items[i].name);
        any |= is_listened_to(web, address);
        if (values[i].type == 's' ? values[i].text != web->told[i].text
                                  : values[i].number != web->told[i].number)
            tell(web, &(Message){address, &values[i], 1, 0},
                 i == STATUS_LOAD || i == STATUS_RECEIVED);
        web->told[i] = values[i];
    }
    return any;
}

static bool tell_monitor(Web *web)
{
    static Arg args[MOST_LEVELS];
    const bool wants_levels = is_listened_to(web, LEVELS_PATH);
    const bool wants_spectrum = is_listened_to(web, SPECTRUM_PATH);
    if (!wants_levels && !wants_spectrum) {
        scope_stop(&web->scope, control_setup(web->control));
        return false;
    }
    tell(web, &(Message){LEVELS_PATH, args, scope_levels(control_setup(web->control), args), 0},
         true);
    if (scope_listen(&web->scope, control_setup(web->control)) && wants_spectrum)
        tell(web, &(Message){SPECTRUM_PATH, args, scope_spectrum(&web->scope, args), 0}, true);
    return true;
}

void listening_tick(evutil_socket_t fd, short what, void *context)
{
    (void)fd, (void)what;
    Web *web = context;
    const struct timeval tick = to_timeval(TICK);
    const bool has_status = tell_status(web);
    if (tell_monitor(web) || has_status)
        evtimer_add(web->ticker, &tick);
}

void listening_rebind(Web *web)
{
    for (unsigned i = 0; i < MAX_CONNECTIONS; i++) {
        Socket *socket = web->sockets[i];
        if (!socket)
            continue;
        json_t *paths = socket_paths(socket);
        socket_send_text(socket, "{\"COMMAND\":\"PATH_CHANGED\",\"DATA\":\"/\"}");
        for (void *at = json_object_iter(paths); at; at = json_object_iter_next(paths, at))
            control_watch(web->control, socket_origin(socket), json_object_iter_key(at), true);
    }
}
