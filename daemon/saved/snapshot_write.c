// libconfig's own writer loses digits, and reports success on a full disk.
#include <stdio.h>
#include <stdlib.h>

#include "daemon/base/number.h"
#include "daemon/saved/identity.h"
#include "daemon/saved/snapshot.h"
#include "daemon/values/address.h"

static void write_number(FILE *out, const Param *param, double number)
{
    if (param->type == CHOICE)
        fprintf(out, "\"%s\"", param->choices[(size_t)number]);
    else if (param->type == SWITCH)
        fputs(number != 0 ? "true" : "false", out);
    else
        fputs(number_text(number).text, out);
}

// One value stands for all channels where it can, and so still fits if their number changes.
static void write_row(FILE *out, const Value *value, unsigned row)
{
    bool is_one = value->param->shape != LIST && value->param->shape != TABLE;
    for (unsigned i = 1; i < value->columns; i++)
        is_one = is_one && number_at(value, row, i) == number_at(value, row, 0);
    if (value->signals && value->signals[row]) {
        fputs("()", out);
        return;
    }
    fputs(is_one ? "" : "(", out);
    for (unsigned i = 0; i < (is_one ? 1 : value->columns); i++) {
        fputs(i ? ", " : "", out);
        write_number(out, value->param, number_at(value, row, i));
    }
    fputs(is_one ? "" : ")", out);
}

static void write_value(FILE *out, const Value *value)
{
    fprintf(out, " %s = %s", value->param->name, value_has_rows(value) ? "(" : "");
    for (unsigned row = 0; row < value->rows; row++) {
        fputs(row ? ", " : "", out);
        write_row(out, value, row);
    }
    fputs(value_has_rows(value) ? ");" : ";", out);
}

static void write_setting(FILE *out, const Setting *setting)
{
    if (setting->kind == IS_NUMBER)
        fputs(number_text(setting->number).text, out);
    else if (setting->kind == IS_SWITCH)
        fputs(setting->number != 0 ? "true" : "false", out);
    else if (setting->kind == IS_TEXT) // a choice or a source, so there is nothing to escape
        fprintf(out, "\"%s\"", setting->text);
    for (unsigned i = 0; setting->kind == IS_LIST && i < setting->count; i++) {
        fputs(i ? ", " : "(", out);
        write_setting(out, &setting->items[i]);
        fputs(i + 1 == setting->count ? ")" : "", out);
    }
}

typedef struct {
    FILE *out;
    const Store *store;
    const Glide *glide; // NULL for the targets
    bool only_changes;
} Writer;

static const Value *value_of(const Writer *writer, const Entry *entry)
{
    return writer->glide ? glide_value(writer->glide, entry) : entry->value;
}

static bool is_wanted(const Writer *writer, const Entry *entry)
{
    return entry_is_saved(entry) &&
           (!writer->only_changes || entry_is_changed(entry, value_of(writer, entry)));
}

// What the file says is the same at any sample rate, unlike the values that follow from it.
static void write_configured(const Writer *writer, const Entry *first, const Entry *end,
                             const Value *group)
{
    fputs(" configured = {", writer->out);
    for (const Entry *entry = first; entry < end; entry++) {
        if (entry_is_in(entry, group) && param_is_live(entry->value->param) &&
            entry->value->given) {
            fprintf(writer->out, " %s = ", entry->value->param->name);
            write_setting(writer->out, entry->value->given);
            fputc(';', writer->out);
        }
    }
    fputs(" };", writer->out);
}

static void write_group(const Writer *writer, const Module *module, const Value *group)
{
    const Entry *first = store_first(writer->store, module->index);
    const Entry *end = store_end(writer->store, module->index);
    bool any = false;
    for (const Entry *entry = first; entry < end; entry++) {
        if (entry_is_in(entry, group) && is_wanted(writer, entry)) {
            write_value(writer->out, value_of(writer, entry));
            any = true;
        }
    }
    if (any && writer->only_changes)
        write_configured(writer, first, end, group);
}

static void write_module(const Writer *writer, const Module *module)
{
    FILE *out = writer->out;
    fprintf(out, "  { name = \"%s\"; type = \"%s\";", module->name, module->type->name);
    if (unit_of(module))
        write_value(out, unit_of(module));
    write_group(writer, module, module->values);
    const Value *bands = bands_of(module);
    if (bands)
        fprintf(out, " identity = %u;", identity_of_file(module));
    if (bands && bands->rows) {
        fprintf(out, "\n    %s = (", bands->param->name);
        for (unsigned row = 0; row < bands->rows; row++) {
            fprintf(out, "%s\n      {", row ? "," : "");
            write_group(writer, module, value_members(bands, row));
            fprintf(out, " identity = %u; }", identity_of_band(bands, row));
        }
        fputs("\n    );", out);
    }
    fputs(" }", out);
}

static char *write_all(const Store *store, const Glide *glide, bool only_changes)
{
    char *text = NULL;
    size_t size = 0;
    const Writer writer = {open_memstream(&text, &size), store, glide, only_changes};
    if (!writer.out)
        return NULL;
    fprintf(writer.out, "# Values for Weft. What is left out stays as it is.\nversion = %d;\n",
            SNAPSHOT_VERSION);
    if (only_changes)
        fprintf(writer.out, "rate = %.0f;\n", store->chain->rate);
    fputs("modules = (", writer.out);
    const Module *last = NULL;
    for (const Entry *entry = store->entries; entry < store->entries + store->entry_count;
         entry++) {
        if (entry->module != last && is_wanted(&writer, entry)) {
            fputs(last ? ",\n" : "\n", writer.out);
            write_module(&writer, entry->module);
            last = entry->module;
        }
    }
    fputs("\n);\n", writer.out);
    const bool failed = ferror(writer.out) != 0;
    if (fclose(writer.out) == 0 && !failed)
        return text;
    free(text);
    return NULL;
}

char *snapshot_write(const Store *store)
{
    return write_all(store, NULL, false);
}

char *snapshot_write_changes(const Setup *setup)
{
    return write_all(setup->store, setup->glide, true);
}
