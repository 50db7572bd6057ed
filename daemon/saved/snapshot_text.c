// Snapshots as libconfig text, and back. libconfig's own writer is not used: it loses digits, and
// reports success on a full disk.
#include <stdio.h>
#include <stdlib.h>

#include "daemon/base/number.h"
#include "daemon/config/settings.h"
#include "daemon/saved/snapshot.h"

enum { INDENT = 2 };

static void print_value(FILE *out, const Setting *setting, int indent);

static bool is_list_of_groups(const Setting *setting)
{
    return setting->kind == IS_LIST && setting->count && setting->items[0].kind == IS_GROUP;
}

// A module or a band has a line to itself.
static void print_lines(FILE *out, const Setting *list, int indent)
{
    fputc('(', out);
    for (unsigned i = 0; i < list->count; i++) {
        fprintf(out, "%s\n%*s", i ? "," : "", indent + INDENT, "");
        print_value(out, &list->items[i], indent + INDENT);
    }
    fprintf(out, "\n%*s)", indent, "");
}

static void print_group(FILE *out, const Setting *group, int indent)
{
    fputc('{', out);
    for (const Setting *member = group->items; member < group->items + group->count; member++) {
        if (is_list_of_groups(member)) {
            fprintf(out, "\n%*s%s = ", indent + INDENT, "", member->name);
            print_lines(out, member, indent + INDENT);
        } else {
            fprintf(out, " %s = ", member->name);
            print_value(out, member, indent);
        }
        fputc(';', out);
    }
    fputs(" }", out);
}

static void print_value(FILE *out, const Setting *setting, int indent)
{
    if (setting->kind == IS_NUMBER) {
        fputs(number_text(setting->number).text, out);
    } else if (setting->kind == IS_SWITCH) {
        fputs(setting->number != 0 ? "true" : "false", out);
    } else if (setting->kind == IS_TEXT) { // a name or a choice, so there is nothing to escape
        fprintf(out, "\"%s\"", setting->text);
    } else if (setting->kind == IS_GROUP) {
        print_group(out, setting, indent);
    } else {
        fputc('(', out);
        for (unsigned i = 0; i < setting->count; i++) {
            fputs(i ? ", " : "", out);
            print_value(out, &setting->items[i], indent);
        }
        fputc(')', out);
    }
}

char *snapshot_print(const Setting *snapshot)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = snapshot ? open_memstream(&text, &size) : NULL;
    if (!out)
        return NULL;
    fputs("# Values for Weft. What is left out stays as it is.\n", out);
    for (unsigned i = 0; i < snapshot->count; i++) {
        const Setting *member = &snapshot->items[i];
        fprintf(out, "%s = ", member->name);
        (member->kind == IS_LIST ? print_lines : print_value)(out, member, 0);
        fputs(";\n", out);
    }
    const bool failed = ferror(out) != 0;
    if (fclose(out) == 0 && !failed)
        return text;
    free(text);
    return NULL;
}

char *snapshot_write(const Store *store)
{
    Arena arena = {0};
    char *text = snapshot_print(snapshot_capture(store, &arena));
    arena_free(&arena);
    return text;
}

char *snapshot_write_changes(const Setup *setup)
{
    Arena arena = {0};
    char *text = snapshot_print(snapshot_capture_changes(setup, &arena));
    arena_free(&arena);
    return text;
}

const Setting *snapshot_parse(const char *text, Arena *arena, Report *report)
{
    static const char *const known[] = {"version", "rate", "modules", NULL};
    const unsigned errors_before = report->errors;
    const Setting *root = settings_parse(text, arena, report);
    if (!root || report->errors != errors_before ||
        !settings_check_version(root, SNAPSHOT_VERSION, report) ||
        !settings_check_group(root, known, report))
        return NULL;
    const Setting *modules = setting_find(root, "modules");
    if (modules && modules->kind == IS_LIST)
        return root;
    report_error(report, 1, "there is no list of \"modules\"; save the values again");
    return NULL;
}
