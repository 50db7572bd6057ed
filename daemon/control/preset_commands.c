// /weft/preset/...
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/control/control_state.h"
#include "daemon/values/glide.h"

// Who is waiting to hear that a file is written.
typedef struct {
    Peer peer;
    const char *command, *answer;
    char name[MAX_NAME + 1];
} Job;

// A button has the name in its address, and sends 1 and then 0.
static const char *name_in(const Request *request)
{
    const Message *message = request->message;
    if (request->rest)
        return request->rest;
    return message->count && message->args[0].type == 's' ? message->args[0].text : NULL;
}

static bool check_name(const Request *request, unsigned most_args, Refusal *refusal)
{
    const Message *message = request->message;
    double number = 0;
    if (!name_in(request) || message->count > (request->rest ? 1 : most_args))
        return refuse(
            refusal,
            "it takes a preset's name as text%s; for a button, put the name in the address",
            most_args > 1 ? ", and seconds to glide" : "");
    if (request->rest && message->count && !arg_to_number(&message->args[0], &number, refusal))
        return false;
    return presets_check_name(request->server->parts.presets, name_in(request), refusal);
}

static bool check_save(const Request *request, Refusal *refusal)
{
    return !message_fires(request->message) ||
           (check_name(request, 1, refusal) &&
            presets_check_room(request->server->parts.presets, name_in(request), refusal));
}

static bool check_delete(const Request *request, Refusal *refusal)
{
    return !message_fires(request->message) ||
           (check_name(request, 1, refusal) &&
            presets_check_exists(request->server->parts.presets, name_in(request), refusal));
}

// `store` is NULL to delete.
static void write_preset(const Request *request, const Store *store, const char *command,
                         const char *answer)
{
    if (!message_fires(request->message))
        return;
    Job *job = malloc(sizeof *job);
    Refusal refusal = {.reason = "out of memory"};
    if (job) {
        *job = (Job){*request->peer, command, answer, ""};
        snprintf(job->name, sizeof job->name, "%s", name_in(request));
    }
    if (!job || !presets_write(request->server->parts.presets, job->name, store, job, &refusal)) {
        server_refuse(request->server, request->peer, request->message->address, refusal.reason);
        free(job);
    }
}

static void save(const Request *request)
{
    write_preset(request, request->server->parts.setup->store, preset_save_command.address,
                 "/weft/preset/saved");
}

static void erase(const Request *request)
{
    write_preset(request, NULL, preset_delete_command.address, "/weft/preset/deleted");
}

void preset_commands_collect(Server *server)
{
    void *tag = NULL;
    for (int error = 0; presets_collect(server->parts.presets, &tag, &error); free(tag)) {
        const Job *job = tag;
        const Arg name = text_arg(job->name);
        Refusal refusal;
        refuse(&refusal, "cannot write preset \"%s\" in %s: %s", job->name,
               presets_folder(server->parts.presets), strerror(error));
        if (error)
            server_refuse(server, &job->peer, job->command, refusal.reason);
        else
            outbox_reply(&server->outbox, &job->peer, &(Message){job->answer, &name, 1, 0});
    }
}

static bool load(const Request *request, Refusal *refusal)
{
    const Message *message = request->message;
    Server *server = request->server;
    double seconds = 0;
    if (!message_fires(message))
        return true;
    if (!check_name(request, 2, refusal) ||
        (message->count == 2 && !arg_to_number(&message->args[1], &seconds, refusal)))
        return false;
    glide_ask(server->parts.setup->glide, seconds);
    return presets_load(server->parts.presets, name_in(request), server->parts.setup->store,
                        message->address, &server->skipped, refusal);
}

static void tell_loaded(const Request *request)
{
    Report *skipped = &request->server->skipped;
    if (!message_fires(request->message))
        return;
    const Arg name = text_arg(name_in(request));
    for (unsigned i = 0; i < skipped->count; i++) {
        Refusal refusal;
        refuse(&refusal, "preset \"%s\" is loaded, but for line %u: %s", name.text,
               skipped->remarks[i].line, skipped->remarks[i].text);
        server_refuse(request->server, request->peer, request->message->address, refusal.reason);
    }
    skipped->count = 0;
    reply(request, "/weft/preset/loaded", &name, 1);
}

static void list(const Request *request)
{
    PresetNames *names =
        message_fires(request->message) ? presets_list(request->server->parts.presets) : NULL;
    Arg args[MAX_PRESETS];
    for (unsigned i = 0; names && i < names->count; i++)
        args[i] = text_arg(names->names[i]);
    if (names)
        reply(request, "/weft/preset/list", args, names->count);
    free(names);
}

const Command preset_save_command = {"/weft/preset/save", true, check_save, save};
const Command preset_load_command = {"/weft/preset/load", true, load, tell_loaded};
const Command preset_delete_command = {"/weft/preset/delete", false, check_delete, erase};
const Command preset_list_command = {"/weft/preset/list", false, NULL, list};
