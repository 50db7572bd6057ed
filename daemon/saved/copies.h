// Copies of the state file, kept beside it as state.conf.damaged-N so that values can be got back.
// Only the newest few of each kind stay. state.conf.copies lists those that were made here, and no
// other file is ever deleted: not one that release 0.1 left, nor one that has been edited since.
#pragma once

#include <limits.h>
#include <stdint.h>

#include "daemon/base/file_writer.h"
#include "dsp/base/bounds.h"

// Each kind has its own allowance, so that everyday edits of the chain never push out a damaged
// file.
typedef enum {
    COPY_UNUSED,  // a readable file, with values that no longer fit the chain
    COPY_DAMAGED, // a file that could not be read
} CopyKind;

enum { COPIES_OF_A_KIND = 5 };

typedef struct {
    unsigned number;
    CopyKind kind;
    unsigned bytes;
    uint32_t checksum;
} Copy;

typedef struct {
    const char *state_path;
    FileWriter *writer;
    Copy list[2 * COPIES_OF_A_KIND]; // oldest first
    unsigned count;
} Copies;

typedef struct {
    char text[PATH_MAX + 32];
} CopyPath;

// Reads the list. Both arguments must outlive `copies`.
void copies_open(Copies *copies, const char *state_path, FileWriter *writer);

// Renames the state file, and says to what. Returns 0, or errno.
int copies_keep_damaged(Copies *copies, CopyPath *path);

// Keep unused values, unless a copy holds the same already, and say where. The first writes `text`,
// and fails if memory or the writer's room runs out. The second makes a hard link to the state
// file, which works on a full disk, but not on every file system.
MUST_USE bool copies_keep_text(Copies *copies, const char *text, CopyPath *path);
MUST_USE bool copies_keep_file(Copies *copies, CopyPath *path);
