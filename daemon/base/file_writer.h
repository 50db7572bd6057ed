// Writes and deletes files on a thread of its own, since fsync can take seconds on an SD card.
// After a crash or a power cut, each file is whole: the old one or the new.
#pragma once

#include <stdbool.h>

// The same for one file, on the caller's thread. Returns 0, or errno.
int file_replace(const char *path, const char *text);

// Makes each folder in `path` that a slash follows. Returns why the last could not be made, or 0.
int make_folders(char *path);

enum { MAX_FILE_JOBS = 64 };

typedef struct {
    char *path;
    char *text; // NULL to delete the file
    void *tag;  // the caller's, from malloc
    int error;  // errno, once it is done
} FileJob;

typedef struct FileWriter FileWriter;

// Writes to `event_fd`, an eventfd, as each job ends.
FileWriter *file_writer_start(int event_fd);

// Finishes the jobs that there are.
void file_writer_stop(FileWriter *writer);

// Takes over what the job points to, unless it is false: then too many are waiting.
bool file_writer_add(FileWriter *writer, FileJob job);

// The jobs that have not been collected, oldest first; NULL past the last.
const FileJob *file_writer_job(const FileWriter *writer, unsigned index);

// Takes the oldest job if it has ended. The caller frees the tag.
bool file_writer_collect(FileWriter *writer, void **tag, int *error);
