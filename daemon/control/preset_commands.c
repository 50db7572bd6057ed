// /weft/preset/...
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/control/control_state.h"
#include "daemon/values/glide.h"

// A file that is being written or deleted, and who is waiting to hear of it. It is the file's tag
// in presets.h, which frees it if the daemon stops first.
struct PresetJob {
    PresetJob *next;
    Origin origin;
    const char *command, *answer;
    char name[MAX_NAME + 1];
};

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
    return presets_check_name(request->control->parts.presets, name_in(request), refusal);
}

static bool check_save(const Request *request, Refusal *refusal)
{
    return !message_fires(request->message) ||
           (check_name(request, 1, refusal) &&
            presets_check_room(request->control->parts.presets, name_in(request), refusal));
}

static bool check_delete(const Request *request, Refusal *refusal)
{
    return !message_fires(request->message) ||
           (check_name(request, 1, refusal) &&
            presets_check_exists(request->control->parts.presets, name_in(request), refusal));
}

// `store` is NULL to delete.
static void write_preset(const Request *request, const Store *store, const char *command,
                         const char *answer)
{
    if (!message_fires(request->message))
        return;
    PresetJob *job = malloc(sizeof *job);
    Refusal refusal = {.reason = "out of memory"};
    if (job) {
        *job = (PresetJob){request->control->preset_jobs, *request->origin, command, answer, ""};
        snprintf(job->name, sizeof job->name, "%s", name_in(request));
    }
    if (!job || !presets_write(request->control->parts.presets, job->name, store, job, &refusal)) {
        control_refuse(request->control, request->origin, request->message->address,
                       refusal.reason);
        free(job);
        return;
    }
    request->control->preset_jobs = job;
}

static void save(const Request *request)
{
    write_preset(request, request->control->parts.setup->store, preset_save_command.address,
                 "/weft/preset/saved");
}

static void erase(const Request *request)
{
    write_preset(request, NULL, preset_delete_command.address, "/weft/preset/deleted");
}

void preset_commands_forget_sink(Control *control, const Sink *sink)
{
    for (PresetJob *job = control->preset_jobs; job; job = job->next)
        origin_forget_sink(&job->origin, sink);
}

static void unlist(Control *control, const PresetJob *job)
{
    PresetJob **link = &control->preset_jobs;
    while (*link && *link != job)
        link = &(*link)->next;
    if (*link)
        *link = job->next;
}

void preset_commands_collect(Control *control)
{
    void *tag = NULL;
    for (int error = 0;
         control->preset_jobs && presets_collect(control->parts.presets, &tag, &error); free(tag)) {
        const PresetJob *job = tag;
        unlist(control, job);
        const Arg name = text_arg(job->name);
        Refusal refusal;
        refuse(&refusal, "cannot write preset \"%s\" in %s: %s", job->name,
               presets_folder(control->parts.presets), strerror(error));
        if (error)
            control_refuse(control, &job->origin, job->command, refusal.reason);
        else
            outbox_reply(control, &job->origin, &(Message){job->answer, &name, 1, 0});
    }
}

static bool load(const Request *request, Refusal *refusal)
{
    const Message *message = request->message;
    Control *control = request->control;
    double seconds = 0;
    if (!message_fires(message))
        return true;
    if (!control->parts.presets)
        return refuse(
            refusal,
            "there are no presets to load; give --state DIR, the folder that holds presets/");
    if (!check_name(request, 2, refusal) ||
        (message->count == 2 && !arg_to_number(&message->args[1], &seconds, refusal)))
        return false;
    glide_ask(control->parts.setup->glide, seconds);
    return presets_load(control->parts.presets, name_in(request), control->parts.setup->store,
                        message->address, &control->skipped, refusal);
}

static void tell_loaded(const Request *request)
{
    Report *skipped = &request->control->skipped;
    if (!message_fires(request->message))
        return;
    const Arg name = text_arg(name_in(request));
    for (unsigned i = 0; i < skipped->count; i++) {
        Refusal refusal;
        refuse(&refusal, "preset \"%s\" is loaded, but for line %u: %s", name.text,
               skipped->remarks[i].line, skipped->remarks[i].text);
        outbox_notice(request->control, request->origin, NOTICE_SKIPPED, request->message->address,
                      refusal.reason);
        control_log_refusal(request->control, request->origin, request->message->address,
                            refusal.reason);
    }
    skipped->count = 0;
    reply(request, "/weft/preset/loaded", &name, 1);
}

static void list(const Request *request)
{
    PresetNames *names =
        message_fires(request->message) ? presets_list(request->control->parts.presets) : NULL;
    Arg args[MAX_PRESETS];
    for (unsigned i = 0; names && i < names->count; i++)
        args[i] = text_arg(names->names[i]);
    if (names)
        reply(request, "/weft/preset/list", args, names->count);
    free(names);
}

const Command preset_save_command = {"/weft/preset/save", check_save, save, .takes_rest = true};
const Command preset_load_command = {"/weft/preset/load", load, tell_loaded, .takes_rest = true,
                                     .works_offline = true};
const Command preset_delete_command = {"/weft/preset/delete", check_delete, .act = erase};
const Command preset_list_command = {"/weft/preset/list", .act = list};
