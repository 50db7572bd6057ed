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
#include "daemon/saved/copies.h"
#include "daemon/saved/snapshot.h"
#include "daemon/values/glide.h"

// Seconds. Waiting for more changes before a save spares an SD card, and still saves each change
// within a second.
static const double SAVE_DELAY = 0.35, RETRY_DELAY = 5;

struct State {
    char path[PATH_MAX];
    bool has_folder, saves;
    int lock; // the folder, or -1
    FileWriter *writer;
    Copies copies;
    char *saved; // what the file holds, as far as we know
    Arena arena;
    const Setting *found; // in the file at the start, until it is restored
    unsigned commits;     // of the store, when last looked at
    double due;           // when to save; 0 if nothing is to be saved
    bool is_failing, was_gliding;
    bool holds_unused; // the file has values that did not fit the chain: copy it before saving
};

static void move_damaged_file(State *state)
{
    CopyPath path;
    const int error = copies_keep_damaged(&state->copies, &path);
    if (!error) {
        log_warning(
            "the saved state cannot be used, and is kept as %s; the configured values apply",
            path.text);
        return;
    }
    log_warning("the saved state cannot be used or moved (%s); nothing is saved until you remove "
                "%s and restart",
                strerror(error), state->path);
    state->saves = false;
}

// Two daemons would replace each other's values, and one of them start too loud. A folder that
// cannot be made or locked at all counts as ours: that fault is logged when a save fails.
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
    state->has_folder = state->saves = claim_folder(state, folder);
    copies_open(&state->copies, state->path, writer);
    if (lstat(state->path, &(struct stat){0}) != 0)
        return state;

    Report report = {0};
    state->saved = text_file_read(state->path, &report);
    state->found = state->saved ? snapshot_parse(state->saved, &state->arena, &report) : NULL;
    if (report.no_memory) { // the configured values might be far louder than the saved ones
        state_close(state, NULL);
        return NULL;
    }
    log_report(&report, state->path);
    if (!state->found && state->saves) {
        free(state->saved);
        state->saved = NULL;
        move_damaged_file(state);
    }
    return state;
}

bool state_has_folder(const State *state)
{
    return state->has_folder;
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
        state->due = steady_clock() + SAVE_DELAY;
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
    state->holds_unused = restored.found_unused;
    log_report(&report, state->path);
    state->commits = store->commits;
    state->found = NULL;
    arena_free(&state->arena);
    return fine;
}

static void log_kept(const CopyPath *path)
{
    log_info("the values that no longer fit the chain are kept in %s", path->text);
}

void state_keep_unused(State *state, const char *text)
{
    CopyPath path;
    if (!state->saves)
        return;
    if (copies_keep_text(&state->copies, text, &path))
        log_kept(&path);
    else
        log_warning("the values that no longer fit the chain cannot be kept: out of memory, or the "
                    "disk is behind");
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
        state->due = steady_clock() + RETRY_DELAY;
    }
}

static void keep_file(State *state)
{
    CopyPath path;
    if (copies_keep_file(&state->copies, &path))
        log_kept(&path);
    else if (state->saved)
        state_keep_unused(state, state->saved);
    state->holds_unused = false;
}

static void save(State *state, const Setup *setup)
{
    if (state->holds_unused)
        keep_file(state);
    FileJob job = {.path = strdup(state->path), .text = snapshot_write_changes(setup)};
    char *copy = job.text ? strdup(job.text) : NULL;
    const bool differs = !copy || !state->saved || strcmp(copy, state->saved) != 0;
    const bool fits = copy && strlen(copy) <= MAX_TEXT_BYTES;
    free(state->saved);
    state->saved = copy;
    state->due = 0;
    if (differs && job.path && fits && file_writer_add(state->writer, job))
        return;
    free(job.path);
    free(job.text);
    if (differs)
        note_result(state, copy && !fits ? EFBIG : ENOMEM);
}

static void note_changes(State *state, const Setup *setup)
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
    note_changes(state, setup);
    if (state->saves && state->due != 0 && steady_clock() >= state->due &&
        !file_writer_job(state->writer, 0))
        save(state, setup);
}

void state_close(State *state, const Setup *setup)
{
    if (!state)
        return;
    if (setup)
        note_changes(state, setup);
    if (setup && state->saves && state->due != 0)
        save(state, setup);
    file_writer_stop(state->writer);
    if (state->lock >= 0)
        close(state->lock);
    arena_free(&state->arena);
    free(state->saved);
    free(state);
}
