// libconfig's own writer loses digits, and reports success on a full disk.
#include <stdio.h>
#include <stdlib.h>

#include "daemon/config/number.h"
#include "daemon/control/address.h"
#include "daemon/control/snapshot.h"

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

static void write_group(FILE *out, const Store *store, const Module *module, const Value *group)
{
    for (const Entry *entry = store_first(store, module->index);
         entry < store_end(store, module->index); entry++)
        if (entry->group == group && entry_is_saved(entry))
            write_value(out, entry->value);
}

static void write_module(FILE *out, const Store *store, const Module *module)
{
    fprintf(out, "  { name = \"%s\"; type = \"%s\";", module->name, module->type->name);
    write_group(out, store, module, module->values);
    write_group(out, store, module, module->common);
    for (const Value *list = module->values; list < module->values + module->type->param_count;
         list++) {
        if (list->param->type != GROUP || list->param->shape != LIST || !list->rows)
            continue;
        fprintf(out, "\n    %s = (", list->param->name);
        for (unsigned row = 0; row < list->rows; row++) {
            fprintf(out, "%s\n      {", row ? "," : "");
            write_group(out, store, module, value_members(list, row));
            fputs(" }", out);
        }
        fputs("\n    );", out);
    }
    fputs(" }", out);
}

char *snapshot_write(const Store *store)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        return NULL;
    fprintf(out,
            "# Values for Weft. What is left out stays as it is.\nversion = %d;\nmodules = (\n",
            SNAPSHOT_VERSION);
    for (unsigned i = 0; i < store->chain->module_count; i++) {
        write_module(out, store, &store->chain->modules[i]);
        fputs(i + 1 < store->chain->module_count ? ",\n" : "\n", out);
    }
    fputs(");\n", out);
    const bool failed = ferror(out) != 0;
    if (fclose(out) == 0 && !failed)
        return text;
    free(text);
    return NULL;
}
