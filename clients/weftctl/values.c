// Answers to JSON, and JSON to the screen.
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "clients/weftctl/weftctl.h"
#include "daemon/base/log.h"
#include "daemon/base/number.h"

static json_t *arg_to_json(const Arg *arg)
{
    if (arg->type == 's')
        return json_string(arg->text);
    // 0.7 as a float is 0.699999988 as a double.
    const double number =
        arg->type == 'f' ? strtod(float_text((float)arg->number).text, NULL) : arg->number;
    return number == floor(number) && fabs(number) < 1e15 ? json_integer((json_int_t)number)
                                                          : json_real(number);
}

json_t *args_to_json(const Message *message)
{
    json_t *values = json_array();
    for (unsigned i = 0; i < message->count; i++)
        json_array_append_new(values, arg_to_json(&message->args[i]));
    return values;
}

void gather(void *context, const Remote *remote, const Message *message)
{
    (void)remote;
    json_object_set_new(context, message->address, args_to_json(message));
}

void print_values(const json_t *values)
{
    for (size_t i = 0; i < json_array_size(values); i++) {
        const json_t *value = json_array_get(values, i);
        char text[MAX_REMARK];
        escape_text(text, sizeof text,
                    json_is_string(value) ? json_string_value(value)
                                          : number_text(json_number_value(value)).text);
        printf("%s%s", i ? " " : "", text);
    }
}

void print_json(const json_t *json)
{
    // Jansson's 17 digits would print 0.7 as 0.69999999999999996.
    json_dumpf(json, stdout, JSON_ENCODE_ANY | JSON_REAL_PRECISION(15));
    putchar('\n');
}

ExitStatus ask_each(Invocation *invocation, json_t *(*ask)(const Invocation *, Remote *),
                    void (*print)(const Invocation *, json_t *result))
{
    if (!connect_all(invocation))
        return EXIT_FAILED;
    const bool are_many = invocation->remote_count > 1;
    ExitStatus status = EXIT_FINE;
    json_t *all = json_object();
    for (unsigned i = 0; i < invocation->remote_count; i++) {
        json_t *result = ask(invocation, invocation->remotes[i]);
        status = result ? status : EXIT_FAILED;
        if (result && !invocation->json) {
            if (are_many)
                printf("%s:\n", invocation->names[i]);
            print(invocation, result);
        } else if (result && !are_many) {
            print_json(result);
        }
        json_object_set_new(all, invocation->names[i], result ? result : json_null());
    }
    if (invocation->json && are_many)
        print_json(all);
    json_decref(all);
    return status;
}

static void gather_list(void *context, const Remote *remote, const Message *message)
{
    (void)remote;
    if (!message->count || message->args[0].type != 's')
        return;
    const char *text = message->args[0].text;
    json_array_append_new(context, strcmp(message->address, "/weft/module") == 0
                                       ? json_string(text)
                                       : json_loads(text, 0, NULL));
}

// Values too many for a packet are left out.
static bool fetch_values(Remote *remote, json_t *parameters, size_t first)
{
    enum { MOST_VALUES = 4096 };
    json_t *values = json_object();
    bool fine = true;
    for (size_t i = first; fine && i < json_array_size(parameters); i++) {
        const json_t *parameter = json_array_get(parameters, i);
        if (number_of(parameter, "rows") * number_of(parameter, "columns") <= MOST_VALUES)
            fine = remote_send(remote, &(Message){.address = text_of(parameter, "address")}, 1, 0);
    }
    fine = fine && remote_settle(remote, gather, values);
    for (size_t i = first; i < json_array_size(parameters); i++) {
        json_t *parameter = json_array_get(parameters, i);
        json_object_set(parameter, "values",
                        json_object_get(values, text_of(parameter, "address")));
    }
    json_decref(values);
    return fine;
}

json_t *fetch_parameters(Remote *remote)
{
    json_t *modules = json_array();
    json_t *parameters = json_array();
    bool fine = remote_ask(remote, (Message){.address = "/weft/describe"}, gather_list, modules);
    for (size_t i = 0; fine && i < json_array_size(modules); i++) {
        char address[128];
        const size_t first = json_array_size(parameters);
        snprintf(address, sizeof address, "/weft/describe/%s",
                 json_string_value(json_array_get(modules, i)));
        fine = remote_ask(remote, (Message){.address = address}, gather_list, parameters) &&
               fetch_values(remote, parameters, first);
    }
    json_decref(modules);
    if (fine)
        return parameters;
    json_decref(parameters);
    return NULL;
}

json_t *fetch(Remote *remote, const char *address)
{
    json_t *answers = json_object();
    if (remote_ask(remote, (Message){.address = address}, gather, answers))
        return answers;
    json_decref(answers);
    return NULL;
}

json_t *fetch_presets(Remote *remote)
{
    json_t *answers = fetch(remote, "/weft/preset/list");
    json_t *names = json_incref(json_object_get(answers, "/weft/preset/list"));
    json_decref(answers);
    return names;
}
