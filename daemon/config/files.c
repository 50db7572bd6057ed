#include "daemon/config/files.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "daemon/base/number.h"
#include "daemon/base/text_file.h"
#include "daemon/config/eq_file.h"
#include "daemon/config/impulse_file.h"

// One file being read for a module. What is wrong inside the file goes to `report`, by its own
// lines.
typedef struct {
    const ModuleType *type;
    Setting *group, *file;
    char path[PATH_MAX];
    Arena *arena;
    Report report;
} Reading;

static Setting *member(Setting *group, const char *name)
{
    return (Setting *)setting_find(group, name);
}

// The group's own, or a new one like `fresh`. NULL if memory runs out.
static Setting *member_or(Reading *reading, Setting fresh)
{
    Setting *group = reading->group;
    if (member(group, fresh.name))
        return member(group, fresh.name);
    Setting *items = ARENA_NEW(reading->arena, Setting, group->count + 1);
    if (!items)
        return NULL;
    group->items = memcpy(items, group->items, group->count * sizeof(Setting));
    fresh.line = reading->file->line;
    items[group->count] = fresh;
    return &items[group->count++];
}

static const char *name_for(const Reading *reading, Purpose purpose)
{
    return param_for(reading->type->params, reading->type->param_count, purpose)->name;
}

static void add_bands(Reading *reading, const EqFile *eq)
{
    Setting *preamp =
        member_or(reading, (Setting){.name = name_for(reading, PURPOSE_PREAMP), .kind = IS_NUMBER});
    if (preamp)
        preamp->number += eq->preamp;
    Setting *bands =
        member_or(reading, (Setting){.name = name_for(reading, PURPOSE_BANDS), .kind = IS_LIST});
    const unsigned own = bands ? setting_length(bands) : 0;
    Setting *all = ARENA_NEW(reading->arena, Setting, eq->count + own);
    if (!bands || !all)
        return;
    for (unsigned i = 0; i < eq->count; i++)
        all[i] = filter_settings(&eq->bands[i], reading->file->line, reading->arena);
    for (unsigned i = 0; i < own; i++)
        all[eq->count + i] = *setting_item(bands, i);
    *bands = (Setting){.name = bands->name,
                       .kind = IS_LIST,
                       .line = bands->line,
                       .items = all,
                       .count = eq->count + own};
}

// Remarks and spelling do not count. Presets keep it, so it must not change between releases.
static uint32_t eq_checksum(const EqFile *eq)
{
    uint32_t sum = checksum_number(0, eq->preamp);
    for (const EqBand *b = eq->bands; b < eq->bands + eq->count; b++) {
        const double numbers[] = {b->shape,  b->freq,   b->gain,   b->q,     b->raw.b0,
                                  b->raw.b1, b->raw.b2, b->raw.a1, b->raw.a2};
        for (size_t i = 0; i < COUNT_OF(numbers); i++)
            sum = checksum_number(sum, numbers[i]);
    }
    return sum;
}

static void read_eq(Reading *reading)
{
    EqFile eq;
    char *text = text_file_read(reading->path, &reading->report);
    if (text && eq_file_parse(&eq, text, &reading->report)) {
        reading->file->checksum = eq_checksum(&eq);
        add_bands(reading, &eq);
        bool has_raw = false;
        for (unsigned i = 0; i < eq.count; i++)
            has_raw |= eq.bands[i].shape == SHAPE_RAW;
        const char *rate = name_for(reading, PURPOSE_COEFFS_RATE);
        if (has_raw && !member(reading->group, rate))
            report_warning(&reading->report, 0,
                           "its coefficients are right at one sample rate only; say which, such as "
                           "%s = 96000; in the module",
                           rate);
    }
    free(text);
}

static void read_impulse(Reading *reading)
{
    reading->file->sound = impulse_file_read(reading->path, reading->arena,
                                             &reading->file->checksum, &reading->report);
}

bool files_find(char path[PATH_MAX], const char *given, const char *config_path)
{
    const char *slash = given[0] == '/' ? NULL : strrchr(config_path, '/');
    return snprintf(path, PATH_MAX, "%.*s%s", slash ? (int)(slash + 1 - config_path) : 0,
                    config_path, given) < PATH_MAX;
}

// Reading a pipe or a device might never end.
static bool is_readable(Reading *reading, const char *config_path)
{
    struct stat status;
    if (!files_find(reading->path, reading->file->text, config_path))
        return report_error(&reading->report, 0, "the path is too long");
    if (stat(reading->path, &status) != 0)
        return report_error(&reading->report, 0,
                            "cannot read it: %s; check the path, which counts from the "
                            "configuration's folder",
                            strerror(errno));
    if (!S_ISREG(status.st_mode))
        return report_error(&reading->report, 0, "this is not a plain file; check the path");
    return status.st_size ||
           report_error(&reading->report, 0, "the file is empty; export it again");
}

static void copy_remarks(const Reading *reading, Report *report)
{
    enum { LONGEST_PATH = 160 }; // leaves room for the reason
    const size_t length = strlen(reading->path);
    const char *path = reading->path + (length > LONGEST_PATH ? length - LONGEST_PATH : 0);
    for (const Remark *remark = reading->report.remarks;
         remark < reading->report.remarks + reading->report.count; remark++) {
        char line[16] = "";
        if (remark->line)
            snprintf(line, sizeof line, ":%u", remark->line);
        if (remark->is_error)
            report_error(report, reading->file->line, "%s%s: %s", path, line, remark->text);
        else
            report_warning(report, reading->file->line, "%s%s: %s", path, line, remark->text);
    }
}

static void read_file(Reading *reading, Purpose purpose, const char *config_path, Report *report)
{
    const Setting *name = member(reading->group, "name");
    if (is_readable(reading, config_path))
        (purpose == PURPOSE_FILTER_FILE ? read_eq : read_impulse)(reading);
    report_about(report, name && name->kind == IS_TEXT ? name->text : reading->type->name);
    copy_remarks(reading, report);
    report_about(report, NULL);
}

void files_read(const ChainConfig *chain, const char *config_path, Arena *arena, Report *report)
{
    static const Purpose purposes[] = {PURPOSE_FILTER_FILE, PURPOSE_IMPULSE_FILE};
    const Setting *modules = chain->modules;
    for (unsigned i = 0; modules->kind == IS_LIST && i < modules->count && i < MAX_MODULES; i++) {
        Setting *group = &modules->items[i];
        const ModuleType *type = type_list_named_in(chain->types, group);
        for (size_t k = 0; type && k < COUNT_OF(purposes); k++) {
            Setting *file = (Setting *)setting_for(type, group, purposes[k]);
            if (file && file->kind == IS_TEXT)
                read_file(&(Reading){.type = type, .group = group, .file = file, .arena = arena},
                          purposes[k], config_path, report);
        }
    }
}
