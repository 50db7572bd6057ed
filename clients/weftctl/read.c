// weftctl get, list and status.
#include <stdio.h>
#include <string.h>

#include "clients/weftctl/weftctl.h"
#include "daemon/base/log.h"
#include "daemon/values/pattern.h"

static json_t *ask_get(const Invocation *invocation, Remote *remote)
{
    return fetch(remote, invocation->words[0]);
}

static void print_get(const Invocation *invocation, json_t *answers)
{
    for (void *at = json_object_iter(answers); at; at = json_object_iter_next(answers, at)) {
        if (is_pattern(invocation->words[0]) || json_object_size(answers) > 1)
            printf("%s ", json_object_iter_key(at));
        print_values(json_object_iter_value(at));
        putchar('\n');
    }
}

ExitStatus ctl_get(Invocation *invocation)
{
    const char *address = invocation->word_count == 1 ? invocation->words[0] : "";
    if (address[0] != '/')
        return WRONG("get takes one address, such as /tone/freq; put a pattern in quotes");
    // A command with no value would fire.
    if (strncmp(address, "/weft/", 6) == 0 && strncmp(address, "/weft/status", 12) != 0)
        return WRONG("%s is a command, and has no value to get; see weftctl --help", address);
    return ask_each(invocation, ask_get, print_get);
}

static json_t *ask_status(const Invocation *invocation, Remote *remote)
{
    (void)invocation;
    json_t *answers = fetch(remote, "/weft/status");
    json_t *status = answers ? json_object() : NULL;
    for (void *at = json_object_iter(answers); at; at = json_object_iter_next(answers, at))
        json_object_set(status, strrchr(json_object_iter_key(at), '/') + 1,
                        json_array_get(json_object_iter_value(at), 0));
    json_decref(answers);
    return status;
}

static void print_status(const Invocation *invocation, json_t *status)
{
    (void)invocation;
    for (void *at = json_object_iter(status); at; at = json_object_iter_next(status, at)) {
        json_t *values = json_pack("[O]", json_object_iter_value(at));
        printf("%-9s ", json_object_iter_key(at));
        print_values(values);
        putchar('\n');
        json_decref(values);
    }
}

ExitStatus ctl_status(Invocation *invocation)
{
    return ask_each(invocation, ask_status, print_status);
}

static json_t *ask_list(const Invocation *invocation, Remote *remote)
{
    (void)invocation;
    return fetch_parameters(remote);
}

static void print_remark(const json_t *parameter)
{
    const json_t *choices = json_object_get(parameter, "choices");
    const char *access = text_of(parameter, "access");
    if (json_array_size(json_object_get(parameter, "drivenRows")))
        printf("  (a signal drives it)");
    else if (strcmp(access, "live") != 0)
        printf("  (%s only)", access);
    else if (!choices && number_of(parameter, "max") < 1e6)
        printf("  (%g to %g)", number_of(parameter, "min"), number_of(parameter, "max"));
    for (size_t i = 0; strcmp(access, "live") == 0 && i < json_array_size(choices); i++)
        printf("%s%s%s", i ? ", " : "  (", json_string_value(json_array_get(choices, i)),
               i + 1 == json_array_size(choices) ? ")" : "");
}

static void print_list(const Invocation *invocation, json_t *parameters)
{
    (void)invocation;
    size_t width = 0;
    for (size_t i = 0; i < json_array_size(parameters); i++) {
        const size_t length = strlen(text_of(json_array_get(parameters, i), "address"));
        width = length > width ? length : width;
    }
    for (size_t i = 0; i < json_array_size(parameters); i++) {
        const json_t *parameter = json_array_get(parameters, i);
        printf("%-*s  ", (int)width, text_of(parameter, "address"));
        print_values(json_object_get(parameter, "values"));
        printf("%s%s", *text_of(parameter, "unit") ? " " : "", text_of(parameter, "unit"));
        print_remark(parameter);
        putchar('\n');
    }
}

ExitStatus ctl_list(Invocation *invocation)
{
    return ask_each(invocation, ask_list, print_list);
}
