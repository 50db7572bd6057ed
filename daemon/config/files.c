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

// A module that names a file. What is wrong inside the file goes to `report`, by its own lines.
typedef struct {
    Setting *group, *file;
    char path[PATH_MAX];
    Arena *arena;
    Report report;
} Named;

static Setting *member(Setting *group, const char *name)
{
    return (Setting *)setting_find(group, name);
}

// The group's own, or a new one like `fresh`. NULL if memory runs out.
static Setting *member_or(Named *named, Setting fresh)
{
    Setting *group = named->group;
    if (member(group, fresh.name))
        return member(group, fresh.name);
    Setting *items = ARENA_NEW(named->arena, Setting, group->count + 1);
    if (!items)
        return NULL;
    group->items = memcpy(items, group->items, group->count * sizeof(Setting));
    fresh.line = named->file->line;
    items[group->count] = fresh;
    return &items[group->count++];
}

static Setting number_named(const char *name, double number, unsigned line)
{
    return (Setting){.name = name, .kind = IS_NUMBER, .line = line, .number = number};
}

// As if the configuration said it on `line`.
static Setting band_setting(const EqBand *band, unsigned line, Arena *arena)
{
    const Biquad *b = &band->raw;
    const Setting raw[] = {number_named("b0", b->b0, line), number_named("b1", b->b1, line),
                           number_named("b2", b->b2, line), number_named("a1", b->a1, line),
                           number_named("a2", b->a2, line)};
    Setting shaped[] = {
        {.name = "shape", .kind = IS_TEXT, .line = line, .text = shape_names[band->shape]},
        number_named("freq", band->freq, line),
        number_named("gain", band->gain, line),
        number_named("q", band->octaves != 0 ? band->octaves : band->q, line)};
    shaped[3].in_octaves = band->octaves != 0;

    const unsigned count = band->shape == SHAPE_RAW ? COUNT_OF(raw) : COUNT_OF(shaped);
    Setting *items = ARENA_NEW(arena, Setting, count);
    if (items)
        memcpy(items, band->shape == SHAPE_RAW ? raw : shaped, count * sizeof(Setting));
    return (Setting){.kind = IS_GROUP, .line = line, .items = items, .count = items ? count : 0};
}

static void add_bands(Named *named, const EqFile *eq)
{
    Setting *preamp = member_or(named, number_named("preamp", 0, 0));
    if (preamp)
        preamp->number += eq->preamp;
    Setting *bands = member_or(named, (Setting){.name = "bands", .kind = IS_LIST});
    const unsigned own = bands ? setting_length(bands) : 0;
    Setting *all = ARENA_NEW(named->arena, Setting, eq->count + own);
    if (!bands || !all)
        return;
    for (unsigned i = 0; i < eq->count; i++)
        all[i] = band_setting(&eq->bands[i], named->file->line, named->arena);
    for (unsigned i = 0; i < own; i++)
        all[eq->count + i] = *setting_item(bands, i);
    *bands = (Setting){.name = "bands",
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

static void read_eq(Named *named)
{
    EqFile eq;
    char *text = text_file_read(named->path, &named->report);
    if (text && eq_file_parse(&eq, text, &named->report)) {
        named->file->checksum = eq_checksum(&eq);
        add_bands(named, &eq);
        bool has_raw = false;
        for (unsigned i = 0; i < eq.count; i++)
            has_raw |= eq.bands[i].shape == SHAPE_RAW;
        if (has_raw && !member(named->group, "coeffsRate"))
            report_warning(&named->report, 0,
                           "its coefficients are right at one sample rate only; say which, such as "
                           "coeffsRate = 96000; in the module");
    }
    free(text);
}

static void read_impulse(Named *named)
{
    named->file->sound =
        impulse_file_read(named->path, named->arena, &named->file->checksum, &named->report);
}

bool files_find(char path[PATH_MAX], const char *given, const char *config_path)
{
    const char *slash = given[0] == '/' ? NULL : strrchr(config_path, '/');
    return snprintf(path, PATH_MAX, "%.*s%s", slash ? (int)(slash + 1 - config_path) : 0,
                    config_path, given) < PATH_MAX;
}

// Reading a pipe or a device might never end.
static bool is_readable(Named *named, const char *config_path)
{
    struct stat status;
    if (!files_find(named->path, named->file->text, config_path))
        return report_error(&named->report, 0, "the path is too long");
    if (stat(named->path, &status) != 0)
        return report_error(&named->report, 0,
                            "cannot read it: %s; check the path, which counts from the "
                            "configuration's folder",
                            strerror(errno));
    if (!S_ISREG(status.st_mode))
        return report_error(&named->report, 0, "this is not a plain file; check the path");
    return status.st_size || report_error(&named->report, 0, "the file is empty; export it again");
}

static void pass_on(const Named *named, Report *report)
{
    enum { LONGEST_PATH = 160 }; // leaves room for the reason
    const size_t length = strlen(named->path);
    const char *path = named->path + (length > LONGEST_PATH ? length - LONGEST_PATH : 0);
    for (const Remark *remark = named->report.remarks;
         remark < named->report.remarks + named->report.count; remark++) {
        char line[16] = "";
        if (remark->line)
            snprintf(line, sizeof line, ":%u", remark->line);
        if (remark->is_error)
            report_error(report, named->file->line, "%s%s: %s", path, line, remark->text);
        else
            report_warning(report, named->file->line, "%s%s: %s", path, line, remark->text);
    }
}

void files_read(const Setting *modules, const char *config_path, Arena *arena, Report *report)
{
    for (unsigned i = 0; modules->kind == IS_LIST && i < modules->count && i < MAX_MODULES; i++) {
        Setting *group = &modules->items[i];
        const Setting *type = member(group, "type");
        const Setting *name = member(group, "name");
        Setting *file = member(group, "file");
        if (!file || file->kind != IS_TEXT || !type || type->kind != IS_TEXT)
            continue;
        const bool is_eq = strcasecmp(type->text, "eq") == 0;
        Named named = {.group = group, .file = file, .arena = arena};
        if ((is_eq || strcasecmp(type->text, "convolver") == 0) && is_readable(&named, config_path))
            (is_eq ? read_eq : read_impulse)(&named);
        report_about(report, name && name->kind == IS_TEXT ? name->text : type->text);
        pass_on(&named, report);
        report_about(report, NULL);
    }
}
