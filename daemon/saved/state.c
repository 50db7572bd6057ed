#include "daemon/saved/state.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/base/clock.h"
#include "daemon/base/file_writer.h"
#include "daemon/base/log.h"
#include "daemon/base/text_file.h"
#include "daemon/saved/snapshot.h"
#include "daemon/values/glide.h"

// Seconds. Gathering changes spares an SD card, and still saves each within a second.
static const double GATHER = 0.35, RETRY = 5;

struct State {
    char path[PATH_MAX];
    bool saves;
    int lock;        // the folder, or -1
    unsigned asides; // the number of the last copy
    FileWriter *writer;
    char *saved; // what the file holds, as far as we know
    Arena arena;
    const Setting *found; // at the start
    unsigned commits;     // of the store, when last looked at
    double due;           // 0 if nothing is to be saved
    bool is_failing, was_gliding;
    bool has_misfits; // the file holds values that could not be restored
};

typedef struct {
    char text[PATH_MAX + 32];
} Path;

static Path unused_name(State *state)
{
    Path path;
    do
        snprintf(path.text, sizeof path.text, "%s.damaged-%u", state->path, ++state->asides);
    while (lstat(path.text, &(struct stat){0}) == 0);
    return path;
}

static void set_aside(State *state)
{
    const Path unused = unused_name(state);
    const char *aside = unused.text;
    if (rename(state->path, aside) == 0) {
        log_warning(
            "the saved state cannot be used, and is kept as %s; the configured values apply",
            aside);
        return;
    }
    log_warning("the saved state cannot be used or moved (%s); nothing is saved until you remove "
                "%s and restart",
                strerror(errno), state->path);
    state->saves = false;
}

// Two daemons would replace each other's values, and one of them start too loud. A folder that
// cannot be made or locked is no such case, and its fault is told when it is written to.
static bool claim_folder(State *state, const char *folder)
{
    make_folders(state->path);
    state->lock = open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (state->lock < 0 || flock(state->lock, LOCK_EX | LOCK_NB) == 0 || errno != EWOULDBLOCK)
        return true;
    log_warning("another weftd keeps its values in %s, so this one's are not saved; give it a "
                "--state folder of its own",
                folder);
    return false;
}

State *state_open(const char *folder, int event_fd)
{
    State *state = calloc(1, sizeof *state);
    FileWriter *writer = state ? file_writer_start(event_fd) : NULL;
    if (!writer) {
        free(state);
        return NULL;
    }
    state->writer = writer;
    state->lock = -1;
    if (!folder)
        return state;
    snprintf(state->path, sizeof state->path, "%s/state.conf", folder);
    state->saves = claim_folder(state, folder);
    if (lstat(state->path, &(struct stat){0}) != 0)
        return state;

    Report report = {0};
    state->saved = text_file_read(state->path, &report);
    state->found = state->saved ? snapshot_parse(state->saved, &state->arena, &report) : NULL;
    if (report.no_memory) { // to go on without it might be loud
        state_close(state, NULL);
        return NULL;
    }
    log_report(&report, state->path);
    if (!state->found && state->saves) {
        free(state->saved);
        state->saved = NULL;
        set_aside(state);
    }
    return state;
}

double state_rate(const State *state, double otherwise)
{
    const Setting *rate = setting_find(state->found, "rate");
    return rate && rate->number >= LOWEST_RATE && rate->number <= HIGHEST_RATE ? rate->number
                                                                               : otherwise;
}

static void save_soon(State *state)
{
    if (state->due == 0)
        state->due = steady_clock() + GATHER;
}

bool state_restore(State *state, Store *store)
{
    Report report = {0};
    const Restored restored =
        state->found ? snapshot_restore(store, state->found, &report) : (Restored){0};
    // A value that gave way to an edit must not come back if the edit is undone. Otherwise nothing
    // is saved before a change, so starting the wrong configuration loses nothing.
    if (restored.found_stale)
        save_soon(state);
    const bool fine = !report.no_memory;
    state->has_misfits = restored.found_unused;
    log_report(&report, state->path);
    state->commits = store->commits;
    state->found = NULL;
    arena_free(&state->arena);
    return fine;
}

void state_keep_aside(State *state, const char *text)
{
    if (!state->saves)
        return;
    const Path aside = unused_name(state);
    const FileJob job = {.path = strdup(aside.text), .text = strdup(text)};
    if (job.path && job.text && file_writer_add(state->writer, job)) {
        log_info("the values that did not fit are kept in %s", aside.text);
        return;
    }
    free(job.path);
    free(job.text);
}

static void note_result(State *state, int error)
{
    if (error && !state->is_failing)
        log_warning("cannot save %s: %s; playing on, and trying again", state->path,
                    strerror(error));
    if (!error && state->is_failing)
        log_info("%s is being saved again", state->path);
    state->is_failing = error != 0;
    if (error) {
        free(state->saved);
        state->saved = NULL;
        state->due = steady_clock() + RETRY;
    }
}

static void keep_misfits(State *state)
{
    const Path aside = unused_name(state);
    if (link(state->path, aside.text) == 0)
        log_info("the saved values that did not fit are kept in %s", aside.text);
    state->has_misfits = false;
}

static void save(State *state, const Setup *setup)
{
    if (state->has_misfits)
        keep_misfits(state);
    FileJob job = {.path = strdup(state->path), .text = snapshot_write_changes(setup)};
    char *copy = job.text ? strdup(job.text) : NULL;
    const bool is_news = !copy || !state->saved || strcmp(copy, state->saved) != 0;
    const bool fits = copy && strlen(copy) <= MAX_TEXT_BYTES;
    free(state->saved);
    state->saved = copy;
    state->due = 0;
    if (is_news && job.path && fits && file_writer_add(state->writer, job))
        return;
    free(job.path);
    free(job.text);
    if (is_news)
        note_result(state, copy && !fits ? EFBIG : ENOMEM);
}

static void catch_up(State *state, const Setup *setup)
{
    void *tag = NULL;
    for (int error = 0; file_writer_collect(state->writer, &tag, &error);)
        note_result(state, error);
    const bool is_gliding = glide_is_under_way(setup->glide);
    if (state->commits != setup->store->commits || is_gliding || state->was_gliding)
        save_soon(state);
    state->was_gliding = is_gliding;
    state->commits = setup->store->commits;
}

void state_tend(State *state, const Setup *setup)
{
    catch_up(state, setup);
    if (state->saves && state->due != 0 && steady_clock() >= state->due &&
        !file_writer_job(state->writer, 0))
        save(state, setup);
}

void state_close(State *state, const Setup *setup)
{
    if (!state)
        return;
    if (setup)
        catch_up(state, setup);
    if (setup && state->saves && state->due != 0)
        save(state, setup);
    file_writer_stop(state->writer);
    if (state->lock >= 0)
        close(state->lock);
    arena_free(&state->arena);
    free(state->saved);
    free(state);
}
