#include "daemon/base/file_writer.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/base/thread.h"

// The jobs are a ring, with a counter for each stage.
struct FileWriter {
    int event_fd;
    pthread_t thread;
    sem_t work;
    FileJob jobs[MAX_FILE_JOBS];
    atomic_uint added, done;
    unsigned collected;
};

int make_folders(char *path)
{
    int error = 0;
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (mkdir(path, 0777) == 0 || errno == EEXIST)
            error = 0;
        else if (errno != ENOENT || !error) // which only follows from the failure above it
            error = errno;
        *slash = '/';
    }
    return error;
}

static bool write_all(int fd, const char *text)
{
    for (size_t left = strlen(text); left;) {
        const ssize_t written = write(fd, text, left);
        if (written < 0)
            return false;
        text += written;
        left -= (size_t)written;
    }
    return fsync(fd) == 0;
}

// A rename lasts only once its folder is on the disk.
static void sync_folder(char *path)
{
    *strrchr(path, '/') = '\0';
    const int fd = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (fd >= 0) {
        fsync(fd);
        close(fd);
    }
}

int file_replace(const char *path, const char *text)
{
    char partial[PATH_MAX];
    if (snprintf(partial, sizeof partial, "%s.part", path) >= (int)sizeof partial)
        return ENAMETOOLONG;
    const int fd = open(partial, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
    const int error = fd >= 0 && write_all(fd, text) && rename(partial, path) == 0 ? 0 : errno;
    if (fd >= 0)
        close(fd);
    if (error)
        unlink(partial);
    return error;
}

static int do_job(const FileJob *job)
{
    char path[PATH_MAX];
    if (snprintf(path, sizeof path, "%s", job->path) >= (int)sizeof path)
        return ENAMETOOLONG;
    int error = 0;
    if (job->text) {
        error = make_folders(path);
        error = error ? error : file_replace(path, job->text);
    } else {
        error = unlink(path) == 0 ? 0 : errno;
    }
    if (!error)
        sync_folder(path);
    return error;
}

// A post with no job behind it means stop.
static void *run(void *context)
{
    FileWriter *writer = context;
    for (;;) {
        if (sem_wait(&writer->work) != 0)
            continue;
        if (writer->done == writer->added)
            return NULL;
        FileJob *job = &writer->jobs[writer->done % MAX_FILE_JOBS];
        job->error = do_job(job);
        writer->done++;
        eventfd_write(writer->event_fd, 1);
    }
}

FileWriter *file_writer_start(int event_fd)
{
    FileWriter *writer = calloc(1, sizeof *writer);
    if (!writer)
        return NULL;
    writer->event_fd = event_fd;
    sem_init(&writer->work, 0, 0);
    if (thread_start(&writer->thread, run, writer))
        return writer;
    free(writer);
    return NULL;
}

void file_writer_stop(FileWriter *writer)
{
    if (!writer)
        return;
    sem_post(&writer->work);
    pthread_join(writer->thread, NULL);
    void *tag = NULL;
    for (int error = 0; file_writer_collect(writer, &tag, &error);)
        free(tag);
    sem_destroy(&writer->work);
    free(writer);
}

bool file_writer_add(FileWriter *writer, FileJob job)
{
    if (writer->added - writer->collected == MAX_FILE_JOBS)
        return false;
    writer->jobs[writer->added % MAX_FILE_JOBS] = job;
    writer->added++;
    sem_post(&writer->work);
    return true;
}

const FileJob *file_writer_job(const FileWriter *writer, unsigned index)
{
    return index < writer->added - writer->collected
               ? &writer->jobs[(writer->collected + index) % MAX_FILE_JOBS]
               : NULL;
}

bool file_writer_collect(FileWriter *writer, void **tag, int *error)
{
    if (writer->collected == writer->done)
        return false;
    FileJob *job = &writer->jobs[writer->collected++ % MAX_FILE_JOBS];
    *tag = job->tag;
    *error = job->error;
    free(job->path);
    free(job->text);
    return true;
}
