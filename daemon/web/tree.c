// The OSCQuery tree, from the parameters' descriptors.
#include <stdio.h>
#include <string.h>

#include "daemon/values/describe.h"
#include "daemon/values/target.h"
#include "daemon/web/web_state.h"
#include "dsp/base/maths.h"

enum { NO_ACCESS, READ, WRITE };
enum {
    MOST_VALUES = 100000,
    MOST_LISTED = 64
}; // in an answer; and channels with nodes of their own

// Only nodes at or below `wanted` are made.
typedef struct {
    json_t *root;
    const Map *map;
    const char *wanted;
    bool alone;
    size_t values;
} Tree;

static bool is_within(const char *path, const char *top)
{
    const size_t length = strlen(top);
    return strncmp(path, top, length) == 0 && (!path[length] || path[length] == '/');
}

static json_t *new_container(const char *path, size_t length)
{
    return json_pack("{ss# si}", "FULL_PATH", length ? path : "/", length ? (int)length : 1,
                     "ACCESS", NO_ACCESS);
}

// Makes the node and those above it. NULL if it is not wanted, or needs no filling in.
static json_t *node_at(Tree *tree, const char *path)
{
    size_t length = strlen(tree->wanted);
    if (!is_within(path, tree->wanted) || tree->values > MOST_VALUES)
        return NULL;
    if (!tree->root)
        tree->root = new_container(path, length);
    json_t *node = tree->alone && path[length] ? NULL : tree->root;
    while (node && path[length]) {
        const char *name = path + length + 1;
        const size_t size = strcspn(name, "/");
        length += 1 + size;
        if (!json_object_get(node, "CONTENTS"))
            json_object_set_new(node, "CONTENTS", json_object());
        json_t *contents = json_object_get(node, "CONTENTS");
        if (!json_object_getn(contents, name, size))
            json_object_setn_new(contents, name, size, new_container(path, length));
        node = json_object_getn(contents, name, size);
    }
    return node;
}

static void describe_node(json_t *node, int access, const char *help)
{
    json_object_set_new(node, "ACCESS", json_integer(access));
    json_object_set_new(node, "DESCRIPTION", json_string(help));
}

// Chataigne knows a node by its description, and merges those that have the same. So where siblings
// may share their help, it follows the last part of the path.
static void describe_by_name(json_t *node, int access, const char *help)
{
    const char *path = json_string_value(json_object_get(node, "FULL_PATH"));
    if (!path)
        return;
    json_object_set_new(node, "ACCESS", json_integer(access));
    json_object_set_new(node, "DESCRIPTION", json_sprintf("%s: %s", strrchr(path, '/') + 1, help));
}

static void append(json_t *node, const char *attribute, json_t *item)
{
    if (!json_object_get(node, attribute))
        json_object_set_new(node, attribute, json_array());
    json_array_append_new(json_object_get(node, attribute), item ? item : json_null());
}

static json_t *range_between(double min, double max)
{
    return json_pack("{sf sf}", "MIN", min, "MAX", max);
}

// The proposal's names where it has them.
static const char *unit_name(const char *unit)
{
    static const char *const names[][2] = {{"dB", "gain.db"},          {"dBFS", "gain.db"},
                                           {"Hz", "time.hz"},          {"ms", "time.ms"},
                                           {"m", "distance.m"},        {"samples", "time.samples"},
                                           {"degrees", "angle.degree"}};
    for (size_t i = 0; unit && i < COUNT_OF(names); i++)
        if (strcmp(unit, names[i][0]) == 0)
            return names[i][1];
    return unit;
}

// Clients make faders of a range, so one that is as good as endless gives way to the fader's.
static void add_range(json_t *node, const Target *target, Arg arg)
{
    const Value *value = target->entry->value;
    const bool is_endless = value->max >= 1e6 && param_is_live(value->param);
    json_t *range = NULL;
    if (arg.type == 's' && value->param->choices) {
        range = json_pack("{s[]}", "VALS");
        for (const char *const *choice = value->param->choices; *choice; choice++)
            append(range, "VALS", json_string(*choice));
    } else if (arg.type == 's') {
        range = json_null(); // an empty object would be taken for a menu with no choices
    } else if (target->norm) {
        range = range_between(0, 1);
    } else if (is_endless) {
        range = range_between(fmin(fmin(value->low, value->high), arg.number),
                              fmax(fmax(value->low, value->high), arg.number));
    } else {
        range = range_between(value->min, value->max);
    }
    append(node, "RANGE", range);
    append(node, "CLIPMODE",
           json_string(arg.type == 's' || (is_endless && !target->norm) ? "none" : "both"));
    if (value->unit && !target->norm)
        append(node, "UNIT", json_string(unit_name(value->unit)));
}

static void add_target(Tree *tree, const Target *target)
{
    json_t *node = node_at(tree, target_address(target).text);
    const size_t count = target_count(target);
    char type[MAX_FEED_VALUES + 1] = "";
    if (!node)
        return;
    const Param *param = target->entry->value->param;
    const int access = target_why_fixed(target) ? READ : READ | WRITE;
    if (target->row || target->column || target->is_linked)
        describe_by_name(node, access, param->help);
    else
        describe_node(node, access, param->help);
    if (count > MAX_FEED_VALUES) { // such a value is reached by index
        json_object_set_new(node, "ACCESS", json_integer(NO_ACCESS));
        return;
    }
    for (size_t i = 0; i < count; i++) {
        const Arg arg = target_get(target, i);
        type[i] = (char)(arg.type == 'i' && param->flags & FRACTIONAL ? 'f' : arg.type);
        append(node, "VALUE", describe_arg(arg));
        add_range(node, target, arg);
    }
    json_object_set_new(node, "TYPE", json_string(type));
    tree->values += target->is_linked ? 0 : count; // those are counted under their channels
}

// Chataigne shows a node that has others below it only as a group. This is its fader for them all.
static void add_linked(Tree *tree, Target target)
{
    target.is_linked = true;
    if (target_has_channels(&target) && target_span(&target) > 1 && !target_why_fixed(&target) &&
        !map_find(tree->map, target_address(&target).text))
        add_target(tree, &target);
}

static void add_entry(Tree *tree, Entry *entry)
{
    const Value *value = entry->value;
    const bool lists_each = value_size(value) > 1 && value_size(value) <= MOST_LISTED &&
                            !(value->param->flags & (STRUCTURAL | PRECISE));
    const unsigned rows = value_has_rows(value) ? value->rows : 0;
    add_target(tree, &(Target){.entry = entry});
    add_linked(tree, (Target){.entry = entry});
    for (unsigned row = 1; lists_each && row <= rows; row++) {
        add_target(tree, &(Target){entry, .row = row});
        add_linked(tree, (Target){entry, .row = row});
    }
    for (unsigned row = rows ? 1 : 0; lists_each && row <= rows; row++)
        for (unsigned column = 1; column <= value->columns; column++)
            add_target(tree, &(Target){entry, .row = row, .column = column});
}

static void add_mapping(Tree *tree, const Mapping *mapping)
{
    char type[MAX_FEED_VALUES + 1] = "";
    json_t *node = node_at(tree, mapping->address);
    describe_by_name(node, READ | WRITE, mapping->axes[0].target.entry->address);
    for (unsigned i = 0; node && i < smaller(mapping->axis_count, MAX_FEED_VALUES); i++) {
        type[i] = 'f';
        append(node, "VALUE", describe_arg(mapping_get(mapping, i)));
        append(node, "RANGE", range_between(0, 1));
    }
    json_object_set_new(node, "TYPE", json_string(type));
}

static json_t *add_own(Tree *tree, const char *path, const char *type, int access, const char *help)
{
    json_t *node = node_at(tree, path);
    describe_node(node, access, help);
    json_object_set_new(node, "TYPE", json_string(type));
    return node;
}

static void add_status(Tree *tree, const Web *web)
{
    Arg values[STATUS_COUNT];
    status_read(web->control, values);
    for (unsigned i = 0; i < STATUS_COUNT; i++) {
        char path[32];
        snprintf(path, sizeof path, "/weft/status/%s", status_items[i].name);
        json_t *node =
            add_own(tree, path, (char[]){values[i].type, '\0'}, READ, status_items[i].help);
        append(node, "VALUE", describe_arg(values[i]));
        append(node, "RANGE",
               values[i].type == 's' ? json_null()
                                     : range_between(0, i == STATUS_LOAD       ? 100
                                                        : i == STATUS_REALTIME ? 1
                                                                               : INT32_MAX));
    }
}

// The monitor's values are to be had only by LISTEN, so these two have no type for a client to
// make hundreds of controls from.
static void add_commands(Tree *tree)
{
    add_own(tree, "/weft/reload", "N", WRITE, "Read the configuration again");
    add_own(tree, "/weft/reset", "N", WRITE, "Go back to the configured values");
    add_own(tree, "/weft/preset/save", "s", WRITE, "Save the present values under this name");
    add_own(tree, "/weft/preset/load", "s", WRITE, "Load the preset of this name");
    add_own(tree, "/weft/preset/delete", "s", WRITE, "Delete the preset of this name");
    describe_node(node_at(tree, LEVELS_PATH), NO_ACCESS,
                  "LISTEN for the peak of each input, module and output, in dBFS");
    describe_node(node_at(tree, SPECTRUM_PATH), NO_ACCESS,
                  "LISTEN for the output's spectrum: 200 bands from 20 Hz to 20 kHz, in dBFS");
}

static void add_modules(Tree *tree, Store *store)
{
    for (unsigned i = 0; i < store->chain->module_count; i++) {
        const Module *module = &store->chain->modules[i];
        char path[MAX_NAME + 2];
        snprintf(path, sizeof path, "/%s", module->name);
        describe_by_name(node_at(tree, path), NO_ACCESS, module->type->help);
        if (!is_within(path, tree->wanted) && !is_within(tree->wanted, path))
            continue;
        for (Entry *entry = store_first(store, i); entry < store_end(store, i); entry++)
            add_entry(tree, entry);
    }
}

json_t *tree_node(Web *web, const char *path, bool alone, bool *is_too_large)
{
    const Setup *setup = control_setup(web->control);
    char wanted[MAX_ADDRESS + 1];
    if (path[0] != '/' || strlen(path) > MAX_ADDRESS)
        return NULL;
    char *end = stpcpy(wanted, path);
    if (end[-1] == '/')
        end[-1] = '\0';

    Tree tree = {NULL, &setup->map, wanted, alone, 0};
    control_read_meters(web->control);
    add_modules(&tree, setup->store);
    for (unsigned i = 0; i < setup->map.count; i++)
        add_mapping(&tree, &setup->map.mappings[i]);
    add_status(&tree, web);
    add_commands(&tree);

    Target target; // a form that is not listed: /norm, or one of many channels
    Refusal refusal;
    if (!tree.root && address_find(setup->store, wanted, &target, &refusal))
        add_target(&tree, &target);
    *is_too_large = tree.values > MOST_VALUES;
    if (!*is_too_large)
        return tree.root;
    json_decref(tree.root);
    return NULL;
}

json_t *tree_host_info(const Web *web)
{
    static const char *const known[] = {"ACCESS",   "VALUE", "RANGE",  "DESCRIPTION", "UNIT",
                                        "CLIPMODE", "HTML",  "LISTEN", "PATH_CHANGED"};
    json_t *extensions = json_object();
    for (size_t i = 0; i < COUNT_OF(known); i++)
        json_object_set_new(extensions, known[i], json_true());
    return json_pack("{so so si ss}", "NAME", describe_text(web->name), "EXTENSIONS", extensions,
                     "OSC_PORT", (int)web->server->config->port, "OSC_TRANSPORT", "UDP");
}
