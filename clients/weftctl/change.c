// weftctl set, preset, reload and play.
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "clients/weftctl/weftctl.h"
#include "daemon/base/clock.h"
#include "daemon/base/log.h"
#include "daemon/base/number.h"
#include "daemon/script/script.h"

// Seconds by which a timed bundle is sent ahead: more than the longest period, and the trip.
static const double LEAD = 0.25;

static bool send_to_all(const Invocation *invocation, const Message *messages, unsigned count,
                        double time)
{
    for (unsigned i = 0; i < invocation->remote_count; i++)
        if (!remote_send(invocation->remotes[i], messages, count, time))
            return false;
    return true;
}

static bool any_refused(const Invocation *invocation)
{
    for (unsigned i = 0; i < invocation->remote_count; i++)
        if (invocation->remotes[i]->refusals)
            return true;
    return false;
}

// A timed bundle is judged again when it is due, so a refusal can come as late as that.
static bool listen_until(const Invocation *invocation, double time, Listener *listener,
                         void *context)
{
    const double slice = 0.02 / invocation->remote_count;
    while (wall_clock() < time)
        for (unsigned i = 0; i < invocation->remote_count; i++)
            if (!remote_listen(invocation->remotes[i], fmin(time - wall_clock(), slice), listener,
                               context))
                return false;
    return true;
}

static bool settle_all(const Invocation *invocation, double time, Listener *listener, void *context)
{
    bool fine = listen_until(invocation, time, listener, context);
    for (unsigned i = 0; fine && i < invocation->remote_count; i++)
        fine = remote_settle(invocation->remotes[i], listener, context);
    return fine;
}

// Several daemons get one time tag, and so change together as far as their clocks agree.
static bool change_all(Invocation *invocation, const Message *messages, unsigned count,
                       Listener *listener, void *context)
{
    if (!connect_all(invocation))
        return false;
    const double time = invocation->remote_count > 1 ? wall_clock() + LEAD : 0;
    return send_to_all(invocation, messages, count, time) &&
           settle_all(invocation, time, listener, context);
}

static ExitStatus read_changes(const Invocation *invocation, Message *messages, unsigned *count,
                               Arg *args)
{
    for (unsigned i = 0; i < invocation->word_count; i++) {
        const char *word = invocation->words[i];
        if (word[0] == '/') {
            messages[(*count)++] = (Message){word, args, 0, 0};
            continue;
        }
        const char *trouble = word_to_arg(word, args++);
        if (!*count)
            return WRONG("an address comes first, as in: weftctl set /tone/freq 440");
        if (trouble && strncmp(messages[*count - 1].address, "/weft/", 6) != 0)
            return WRONG("\"%s\": %s", word, trouble);
        messages[*count - 1].count++;
    }
    for (unsigned i = 0; i < *count; i++)
        if (!messages[i].count && strncmp(messages[i].address, "/weft/", 6) != 0)
            return WRONG("%s needs a value after it", messages[i].address);
    return *count ? EXIT_FINE
                  : WRONG("set takes an address and a value, as in: weftctl set /tone/freq 440");
}

ExitStatus ctl_set(Invocation *invocation)
{
    Message *messages = calloc(invocation->word_count + 1, sizeof *messages);
    Arg *args = calloc(invocation->word_count + 1, sizeof *args);
    unsigned count = 0;
    ExitStatus status =
        messages && args ? read_changes(invocation, messages, &count, args) : EXIT_FAILED;
    if (status == EXIT_FINE &&
        (!change_all(invocation, messages, count, NULL, NULL) || any_refused(invocation)))
        status = EXIT_FAILED;
    free(messages);
    free(args);
    return status;
}

static json_t *ask_presets(const Invocation *invocation, Remote *remote)
{
    (void)invocation;
    return fetch_presets(remote);
}

static void print_presets(const Invocation *invocation, json_t *names)
{
    (void)invocation;
    for (size_t i = 0; i < json_array_size(names); i++)
        puts(json_string_value(json_array_get(names, i)));
}

static void count_done(void *context, const Remote *remote, const Message *message)
{
    (void)remote;
    *(unsigned *)context += strncmp(message->address, "/weft/preset/", 13) == 0;
}

ExitStatus ctl_preset(Invocation *invocation)
{
    const unsigned count = invocation->word_count;
    const char *verb = count ? invocation->words[0] : "";
    if (strcmp(verb, "list") == 0 && count == 1)
        return ask_each(invocation, ask_presets, print_presets);
    const bool loads = strcmp(verb, "load") == 0;
    if ((!loads && strcmp(verb, "save") != 0 && strcmp(verb, "delete") != 0) || count < 2 ||
        count > (loads ? 3 : 2))
        return WRONG("preset takes: save NAME, load NAME [SECONDS], delete NAME, or list");
    Arg args[] = {text_arg(invocation->words[1]), number_arg('d', 0)};
    if (count == 3 && (!number_parse(invocation->words[2], &args[1].number) || args[1].number < 0))
        return WRONG("\"%s\" is not a number of seconds", invocation->words[2]);

    // A preset that fits only in part is still loaded: its misfits are told, and are no failure.
    char address[32];
    unsigned done = 0;
    snprintf(address, sizeof address, "/weft/preset/%s", verb);
    const bool fine =
        change_all(invocation, &(Message){address, args, count - 1, 0}, 1, count_done, &done);
    return fine && done == invocation->remote_count ? EXIT_FINE : EXIT_FAILED;
}

static void hear_reload(void *context, const Remote *remote, const Message *message)
{
    (void)remote;
    *(unsigned *)context += strcmp(message->address, "/weft/reloaded") == 0;
    if (strcmp(message->address, "/weft/warning") == 0 && message->count == 2 &&
        message->args[1].type == 's')
        log_info("%s", message->args[1].text);
}

ExitStatus ctl_reload(Invocation *invocation)
{
    unsigned done = 0;
    if (!change_all(invocation, &(Message){.address = "/weft/reload"}, 1, hear_reload, &done))
        return EXIT_FAILED;
    if (any_refused(invocation))
        return EXIT_WRONG;
    if (done < invocation->remote_count)
        log_error("the reload is still waiting for the last one to end; is JACK frozen?");
    return done < invocation->remote_count ? EXIT_FAILED : EXIT_FINE;
}

// Each bundle is sent shortly before its time, so that Ctrl-C stops the script.
static bool play(const Invocation *invocation, const Script *script)
{
    const double start = wall_clock() + LEAD;
    double time = start;
    for (unsigned first = 0, count = 0; first < script->count; first += count) {
        const Message *bundle = script->messages + first;
        count = messages_at_one_time(bundle, script->count - first);
        time = start + bundle->time;
        if (!listen_until(invocation, time - LEAD, NULL, NULL) ||
            !send_to_all(invocation, bundle, count, time))
            return false;
    }
    return settle_all(invocation, time, NULL, NULL) && !any_refused(invocation);
}

ExitStatus ctl_play(Invocation *invocation)
{
    if (invocation->word_count != 1)
        return WRONG("play takes one script");
    Script script;
    Report report = {0};
    ExitStatus status =
        script_load(&script, invocation->words[0], &report) ? EXIT_FINE : EXIT_WRONG;
    log_report(&report, invocation->words[0]);
    if (status == EXIT_FINE && !(connect_all(invocation) && play(invocation, &script)))
        status = EXIT_FAILED;
    script_free(&script);
    return status;
}
