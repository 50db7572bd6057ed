#include "daemon/saved/cables_file.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "daemon/base/clock.h"
#include "daemon/base/log.h"
#include "daemon/base/text_file.h"
#include "daemon/config/config.h"
#include "daemon/config/settings.h"
#include "daemon/saved/copies.h"

enum { CABLES_VERSION = 1 };

static const double RETRY_DELAY = 5; // seconds

struct CablesFile {
    char path[PATH_MAX];       // empty if nothing is kept
    char prefix[MAX_NAME + 2]; // of our own ports
    FileWriter *writer;
    char *text; // what the file is to hold; NULL for no file
    bool is_unsaved, is_failing;
    double retry_time;
};

CablesFile *cables_file_open(const char *folder, const char *client, int event_fd)
{
    CablesFile *file = calloc(1, sizeof *file);
    FileWriter *writer = file ? file_writer_start(event_fd) : NULL;
    if (!writer) {
        free(file);
        return NULL;
    }
    file->writer = writer;
    snprintf(file->prefix, sizeof file->prefix, "%s:", client);
    if (folder)
        snprintf(file->path, sizeof file->path, "%s/cables.conf", folder);
    return file;
}

// Another client's names may hold any bytes, and reading a file changes some.
static void print_name(FILE *out, const CablesFile *file, const char *name)
{
    if (strncmp(name, file->prefix, strlen(file->prefix)) == 0 && !strchr(name, '*'))
        name += strlen(file->prefix);
    fputc('"', out);
    for (const unsigned char *c = (const unsigned char *)name; *c; c++)
        fprintf(out, *c < ' ' || *c > '~' || strchr("\"\\", *c) ? "\\x%02X" : "%c", *c);
    fputc('"', out);
}

static void print_pairs(FILE *out, const CablesFile *file, const char *name, const PairList *list)
{
    fprintf(out, "%s = (", name);
    for (unsigned i = 0; i < list->count; i++) {
        fputs(i ? ",\n  [" : "\n  [", out);
        print_name(out, file, list->pairs[i].from);
        fputs(", ", out);
        print_name(out, file, list->pairs[i].to);
        fputc(']', out);
    }
    fputs("\n);\n", out);
}

static char *print(const CablesFile *file, const HandCables *hand)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        return NULL;
    fprintf(out, "# Cables that were made by hand; see weftctl cables.\nversion = %d;\n",
            CABLES_VERSION);
    print_pairs(out, file, "cables", &hand->cables);
    fputs("# What jack.connect fed to the same ports at the time.\n", out);
    print_pairs(out, file, "beside", &hand->beside);
    const bool failed = ferror(out) != 0;
    if (fclose(out) == 0 && !failed)
        return text;
    free(text);
    return NULL;
}

static void read_pairs(const CablesFile *file, const Setting *given, PairList *list, Report *report)
{
    for (unsigned i = 0; given && i < given->count && i < MOST_HAND_CABLES; i++) {
        char names[2][LONGEST_PORT_NAME];
        for (unsigned k = 0; k < 2; k++) {
            const char *name = given->items[i].items[k].text;
            snprintf(names[k], sizeof names[k], "%s%s", strpbrk(name, ":*") ? "" : file->prefix,
                     name);
        }
        if (!pairs_add(list, names[0], names[1]))
            report_no_memory(report);
    }
}

static void parse(const CablesFile *file, const char *text, HandCables *hand, Report *report)
{
    static const char *const known[] = {"version", "cables", "beside", NULL};
    Arena arena = {0};
    const Setting *root = settings_parse(text, &arena, report);
    if (root && settings_check_version(root, CABLES_VERSION, report) &&
        settings_check_group(root, known, report)) {
        const Setting *cables = jack_config_pairs(setting_find(root, "cables"), report);
        const Setting *beside = jack_config_pairs(setting_find(root, "beside"), report);
        if (!report->errors) {
            read_pairs(file, cables, &hand->cables, report);
            read_pairs(file, beside, &hand->beside, report);
        }
    }
    arena_free(&arena);
}

static void move_damaged_file(CablesFile *file)
{
    Copies copies;
    CopyPath path;
    copies_open(&copies, file->path, file->writer);
    const int error = copies_keep_damaged(&copies, &path);
    if (!error) {
        log_warning("the remembered cables cannot be used, and are kept as %s", path.text);
        return;
    }
    log_warning("the remembered cables cannot be used or moved (%s); none is saved until you "
                "remove %s and restart",
                strerror(error), file->path);
    file->path[0] = '\0';
}

bool cables_file_read(CablesFile *file, HandCables *hand)
{
    if (access(file->path, F_OK) != 0)
        return true;
    Report report = {0};
    char *text = text_file_read(file->path, &report);
    if (text)
        parse(file, text, hand, &report);
    free(text);
    if (report.no_memory)
        return false;
    if (log_report(&report, file->path))
        file->text = print(file, hand);
    else
        move_damaged_file(file);
    return true;
}

static void note_result(CablesFile *file, int error)
{
    if (error && !file->is_failing)
        log_warning("cannot save %s: %s; playing on, and trying again", file->path,
                    strerror(error));
    file->is_failing = error != 0;
    file->is_unsaved |= error != 0;
    file->retry_time = error ? steady_clock() + RETRY_DELAY : 0;
}

// Without the memory for a true file, none is better than one with cables that have been pulled.
void cables_file_set(CablesFile *file, const HandCables *hand)
{
    char *text = hand && hand->cables.count ? print(file, hand) : NULL;
    file->is_unsaved |= !text || !file->text || strcmp(text, file->text) != 0;
    free(file->text);
    file->text = text;
    cables_file_tend(file);
}

static void save(CablesFile *file)
{
    file->is_unsaved = false;
    if (!file->path[0] ||
        (!file->text && !file_writer_job(file->writer, 0) && access(file->path, F_OK) != 0))
        return;
    const FileJob job = {.path = strdup(file->path),
                         .text = file->text ? strdup(file->text) : NULL};
    if (job.path && (job.text || !file->text) && file_writer_add(file->writer, job))
        return;
    free(job.path);
    free(job.text);
    note_result(file, ENOMEM);
}

void cables_file_tend(CablesFile *file)
{
    void *tag = NULL;
    for (int error = 0; file_writer_collect(file->writer, &tag, &error);)
        note_result(file, error);
    if (file->is_unsaved && steady_clock() >= file->retry_time && !file_writer_job(file->writer, 0))
        save(file);
}

void cables_file_close(CablesFile *file)
{
    if (!file)
        return;
    if (file->is_unsaved)
        save(file);
    file_writer_stop(file->writer);
    free(file->text);
    free(file);
}
