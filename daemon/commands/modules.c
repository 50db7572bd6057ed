// weftd modules: the module types, or one type's settings.
#include <stdio.h>
#include <string.h>

#include "daemon/base/log.h"
#include "daemon/commands/options.h"
#include "daemon/values/describe.h"
#include "dsp/modules/registry.h"

static const char *field(const json_t *item, const char *name)
{
    const char *text = json_string_value(json_object_get(item, name));
    return text ? text : "";
}

static void print_fact(const char *label, const char *text, bool *is_first)
{
    if (*text)
        printf("%s%s%s", *is_first ? "" : "; ", label, text);
    *is_first &= !*text;
}

static void print_params(const json_t *params, int indent)
{
    for (size_t i = 0; i < json_array_size(params); i++) {
        const json_t *param = json_array_get(params, i);
        const char *access = field(param, "access");
        bool is_first = true;
        printf("%*s%-*s %s\n%20s ", indent, "", 20 - indent, field(param, "name"),
               field(param, "help"), "");
        print_fact("", field(param, "range"), &is_first);
        print_fact("default ", field(param, "default"), &is_first);
        print_fact("", strstr(field(param, "shape"), "each") ? "for each channel" : "", &is_first);
        print_fact("",
                   json_is_true(json_object_get(param, "signal")) ? "a signal can drive it" : "",
                   &is_first);
        print_fact(access, strcmp(access, "live") == 0 ? " over OSC" : " only", &is_first);
        putchar('\n');
        print_params(json_object_get(param, "members"), indent + 2);
    }
}

static void print_type(const json_t *type, const json_t *common)
{
    const json_t *inputs = json_object_get(type, "inputs");
    printf("%s: %s\nTakes %s.\n", field(type, "name"), field(type, "help"), field(type, "takes"));
    for (size_t i = 0; i < json_array_size(inputs); i++)
        printf("Input \"%s\": %s.\n", field(json_array_get(inputs, i), "name"),
               field(json_array_get(inputs, i), "help"));
    putchar('\n');
    print_params(json_object_get(type, "params"), 2);
    print_params(common, 2);
    printf("\nExample:\n%s\n", field(type, "example"));
}

ExitStatus command_modules(const Options *options)
{
    const ModuleType *wanted = options->type ? type_list_find(&builtin_types, options->type) : NULL;
    if (options->type && !wanted) {
        Hint hint = {.word = options->type};
        type_list_offer(&builtin_types, &hint);
        log_error("no module type \"%s\"; %s", options->type, hint_text(&hint));
        return EXIT_WRONG;
    }
    json_t *types = json_array();
    json_t *common = describe_params(common_params, COMMON_COUNT);
    for (const ModuleType *const *type = builtin_types.types; *type; type++)
        if (!wanted || *type == wanted)
            json_array_append_new(types, describe_type(*type));
    json_t *all = json_pack("{sO sO}", "types", types, "common", common);

    if (options->json) {
        json_dumpf(all, stdout, JSON_INDENT(2));
        putchar('\n');
    } else if (wanted) {
        print_type(json_array_get(types, 0), common);
    } else {
        for (const ModuleType *const *type = builtin_types.types; *type; type++)
            printf("%-10s %s\n", (*type)->name, (*type)->help);
    }
    json_decref(all);
    json_decref(types);
    json_decref(common);
    return EXIT_FINE;
}
