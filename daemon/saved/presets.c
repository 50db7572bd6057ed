#include "daemon/saved/presets.h"

#include <dirent.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "daemon/base/file_writer.h"
#include "daemon/base/text_file.h"
#include "daemon/saved/snapshot.h"
#include "dsp/base/hint.h"

struct Presets {
    char folder[PATH_MAX]; // empty if there is none
    FileWriter *writer;
};

typedef struct {
    char text[PATH_MAX + MAX_NAME + 8];
} Path;

Presets *presets_open(const char *state, int event_fd)
{
    Presets *presets = calloc(1, sizeof *presets);
    if (presets && state)
        snprintf(presets->folder, sizeof presets->folder, "%s/presets", state);
    if (presets)
        presets->writer = file_writer_start(event_fd);
    if (presets && presets->writer)
        return presets;
    free(presets);
    return NULL;
}

void presets_close(Presets *presets)
{
    if (presets)
        file_writer_stop(presets->writer);
    free(presets);
}

const char *presets_folder(const Presets *presets)
{
    return presets->folder;
}

static Path path_of(const Presets *presets, const char *name)
{
    Path path;
    snprintf(path.text, sizeof path.text, "%s/%.63s.conf", presets->folder, name);
    return path;
}

static const FileJob *newest_job(const Presets *presets, const char *name)
{
    const Path path = path_of(presets, name);
    const FileJob *newest = NULL;
    for (unsigned i = 0; file_writer_job(presets->writer, i); i++)
        if (strcmp(file_writer_job(presets->writer, i)->path, path.text) == 0)
            newest = file_writer_job(presets->writer, i);
    return newest;
}

static bool exists(const Presets *presets, const char *name)
{
    const FileJob *job = newest_job(presets, name);
    return job ? job->text != NULL : access(path_of(presets, name).text, F_OK) == 0;
}

static void add_name(const Presets *presets, PresetNames *names, const char *file)
{
    const char *ending = strchrnul(file, '.');
    char name[MAX_NAME + 2];
    snprintf(name, sizeof name, "%.*s", (int)(ending - file), file);
    if (strcmp(ending, ".conf") != 0 || !is_plain_name(name) || names->count == MAX_PRESETS ||
        !exists(presets, name))
        return;
    for (unsigned i = 0; i < names->count; i++)
        if (strcmp(names->names[i], name) == 0)
            return;
    memcpy(names->names[names->count++], name, MAX_NAME + 1);
}

static int compare_names(const void *a, const void *b)
{
    return strverscmp(a, b);
}

PresetNames *presets_list(const Presets *presets)
{
    PresetNames *names = calloc(1, sizeof *names);
    if (!names)
        return NULL;
    DIR *folder = opendir(presets->folder);
    for (const struct dirent *file = NULL; folder && (file = readdir(folder));)
        add_name(presets, names, file->d_name);
    if (folder)
        closedir(folder);
    for (unsigned i = 0; file_writer_job(presets->writer, i); i++)
        add_name(presets, names, strrchr(file_writer_job(presets->writer, i)->path, '/') + 1);
    qsort(names->names, names->count, sizeof names->names[0], compare_names);
    return names;
}

bool presets_check_name(const Presets *presets, const char *name, Refusal *refusal)
{
    if (!presets->folder[0])
        return refuse(refusal, "this daemon keeps no presets; start it with --state DIR");
    return is_plain_name(name) ||
           refuse(refusal, "a preset's name is 1 to %d letters, digits, _ and -", MAX_NAME);
}

bool presets_check_exists(const Presets *presets, const char *name, Refusal *refusal)
{
    if (exists(presets, name))
        return true;
    PresetNames *names = presets_list(presets);
    Hint hint = {.word = name};
    for (unsigned i = 0; names && i < names->count; i++)
        hint_offer(&hint, names->names[i]);
    free(names);
    return refuse(refusal, "no preset \"%s\"; %s", name, hint_text(&hint));
}

bool presets_check_room(const Presets *presets, const char *name, Refusal *refusal)
{
    PresetNames *names = exists(presets, name) ? NULL : presets_list(presets);
    const bool is_full = names && names->count == MAX_PRESETS;
    free(names);
    return !is_full ||
           refuse(refusal, "the limit of %d presets is reached; delete one", MAX_PRESETS);
}

// A refusal has room for one error, so the others get only their lines.
static bool refuse_file(const char *path, const Report *report, Refusal *refusal)
{
    const Remark *const end = report->remarks + report->count;
    const Remark *first = report->remarks;
    while (first + 1 < end && !first->is_error)
        first++;
    refuse(refusal, "%.200s:%u: %s", path, first->line, first->text);
    for (const Remark *other = first + 1; other < end; other++) {
        const size_t used = strlen(refusal->reason);
        if (other->is_error && other->line != other[-1].line)
            snprintf(refusal->reason + used, sizeof refusal->reason - used, "; see line %u too",
                     other->line);
    }
    return false;
}

bool presets_load(const Presets *presets, const char *name, Store *store, const char *address,
                  Report *skipped, Refusal *refusal)
{
    if (!presets_check_exists(presets, name, refusal))
        return false;
    const Path path = path_of(presets, name);
    const FileJob *job = newest_job(presets, name);
    *skipped = (Report){0};
    char *text = job ? NULL : text_file_read(path.text, skipped);
    Arena arena = {0};
    const Setting *preset =
        job || text ? snapshot_parse(job ? job->text : text, &arena, skipped) : NULL;
    if (preset)
        snapshot_apply(store, preset, address, skipped);
    const bool loaded = preset && !skipped->no_memory;
    arena_free(&arena);
    free(text);
    return loaded || refuse_file(path.text, skipped, refusal);
}

bool presets_write(Presets *presets, const char *name, const Store *store, void *tag,
                   Refusal *refusal)
{
    const FileJob job = {strdup(path_of(presets, name).text), store ? snapshot_write(store) : NULL,
                         tag, 0};
    if (!job.path || (store && !job.text))
        refuse(refusal, "out of memory");
    else if (job.text && strlen(job.text) > MAX_TEXT_BYTES)
        refuse(refusal, "the preset would be past the limit of 4 MiB");
    else if (!file_writer_add(presets->writer, job))
        refuse(refusal, "the disk is behind by the limit of %d files; try again shortly",
               MAX_FILE_JOBS);
    else
        return true;
    free(job.path);
    free(job.text);
    return false;
}

bool presets_collect(Presets *presets, void **tag, int *error)
{
    return file_writer_collect(presets->writer, tag, error);
}

bool presets_are_busy(const Presets *presets)
{
    return file_writer_job(presets->writer, 0) != NULL;
}
