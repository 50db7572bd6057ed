// What weftctl's commands share.
#pragma once

#include <jansson.h>

#include "clients/weftctl/remote.h"
#include "daemon/base/exit_status.h"
#include "daemon/values/describe.h"

enum { MAX_REMOTES = 32 };

typedef struct {
    const char *names[MAX_REMOTES];
    Remote *remotes[MAX_REMOTES];
    unsigned remote_count;
    bool json;
    const char *output; // -o
    char **words;       // after the command
    unsigned word_count;
} Invocation;

// Call once the command line is known to be right.
MUST_USE bool connect_all(Invocation *invocation);

// Logs what is wrong with the command line, and returns EXIT_WRONG.
#define WRONG(...) (log_error(__VA_ARGS__), EXIT_WRONG)

ExitStatus ctl_get(Invocation *invocation);
ExitStatus ctl_list(Invocation *invocation);
ExitStatus ctl_status(Invocation *invocation);
ExitStatus ctl_set(Invocation *invocation);
ExitStatus ctl_play(Invocation *invocation);
ExitStatus ctl_preset(Invocation *invocation);
ExitStatus ctl_reload(Invocation *invocation);
ExitStatus ctl_cables(Invocation *invocation);
ExitStatus ctl_watch(Invocation *invocation);
ExitStatus ctl_touchosc(Invocation *invocation);

// values.c: answers are gathered as JSON, and printed from that.

json_t *args_to_json(const Message *message);

// A Listener that sets address: values in the JSON object that it is given.
void gather(void *context, const Remote *remote, const Message *message);

// Prints the values apart by spaces, with no line end.
void print_values(const json_t *values);
void print_json(const json_t *json);

// Asks each daemon, and prints the results: as JSON, or with `print`. A result of NULL is a
// failure.
ExitStatus ask_each(Invocation *invocation, json_t *(*ask)(const Invocation *, Remote *),
                    void (*print)(const Invocation *, json_t *result));

// Each of these is NULL on failure.
json_t *fetch(Remote *remote, const char *address); // the answers to it, by address
json_t *fetch_presets(Remote *remote);
json_t *fetch_parameters(Remote *remote); // a description of each, with its "values"
