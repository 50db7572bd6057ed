#include "daemon/saved/copies.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zlib.h>

#include "daemon/base/text_file.h"
#include "daemon/config/settings.h"

enum {
    LIST_VERSION = 1,
    BYTES_OF_A_KIND = 8 << 20, // the newest copy stays whatever its size
    HIGHEST_NUMBER = 1000000000,
};

static CopyPath path_of(const Copies *copies, unsigned number)
{
    CopyPath path;
    snprintf(path.text, sizeof path.text, "%s.damaged-%u", copies->state_path, number);
    return path;
}

static CopyPath list_path(const Copies *copies)
{
    CopyPath path;
    snprintf(path.text, sizeof path.text, "%s.copies", copies->state_path);
    return path;
}

static bool exists(const char *path)
{
    return lstat(path, &(struct stat){0}) == 0;
}

// Fills in the size, and a checksum of the first few MiB. False unless it is a readable file.
static bool measure_file(const char *path, Copy *copy)
{
    const int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (fd < 0)
        return false;
    struct stat status = {0};
    const bool is_file = fstat(fd, &status) == 0 && S_ISREG(status.st_mode);
    copy->bytes = status.st_size < INT_MAX ? (unsigned)status.st_size : INT_MAX;
    copy->checksum = 0;
    Bytef piece[4096];
    ssize_t got = 0;
    for (size_t done = 0;
         is_file && done < MAX_TEXT_BYTES && (got = read(fd, piece, sizeof piece)) > 0;
         done += (size_t)got)
        copy->checksum = (uint32_t)crc32(copy->checksum, piece, (uInt)got);
    close(fd);
    return is_file && got >= 0;
}

static void measure_text(const char *text, Copy *copy)
{
    copy->bytes = (unsigned)strlen(text);
    copy->checksum = (uint32_t)crc32(0, (const Bytef *)text,
                                     copy->bytes < MAX_TEXT_BYTES ? copy->bytes : MAX_TEXT_BYTES);
}

static bool is_same(const Copy *a, const Copy *b)
{
    return a->kind == b->kind && a->bytes == b->bytes && a->checksum == b->checksum;
}

// Is the file as it was made, or still on its way to the disk?
static bool is_intact(const Copies *copies, const Copy *copy)
{
    const CopyPath path = path_of(copies, copy->number);
    for (unsigned i = 0; file_writer_job(copies->writer, i); i++)
        if (strcmp(file_writer_job(copies->writer, i)->path, path.text) == 0)
            return true;
    Copy found = *copy;
    return measure_file(path.text, &found) && is_same(&found, copy);
}

static bool read_number(const Setting *group, const char *name, unsigned most, unsigned *number)
{
    const Setting *given = setting_find(group, name);
    if (!given || given->kind != IS_NUMBER || given->number < 0 || given->number > most)
        return false;
    *number = (unsigned)given->number;
    return true;
}

static void read_copy(Copies *copies, const Setting *group)
{
    const Setting *damaged = setting_find(group, "damaged");
    Copy copy = {.kind = damaged && damaged->number != 0 ? COPY_DAMAGED : COPY_UNUSED};
    unsigned alike = 0;
    for (unsigned i = 0; i < copies->count; i++)
        alike += copies->list[i].kind == copy.kind;
    if (alike < COPIES_OF_A_KIND && read_number(group, "number", HIGHEST_NUMBER, &copy.number) &&
        read_number(group, "bytes", INT_MAX, &copy.bytes) &&
        read_number(group, "checksum", UINT32_MAX, &copy.checksum) &&
        exists(path_of(copies, copy.number).text))
        copies->list[copies->count++] = copy;
}

// A list that cannot be read counts as empty: the files that it named then stay.
void copies_open(Copies *copies, const char *state_path, FileWriter *writer)
{
    *copies = (Copies){.state_path = state_path, .writer = writer};
    const CopyPath path = list_path(copies);
    Report report = {0};
    Arena arena = {0};
    char *text = exists(path.text) ? text_file_read(path.text, &report) : NULL;
    const Setting *root = text ? settings_parse(text, &arena, &report) : NULL;
    const Setting *list = root && settings_check_version(root, LIST_VERSION, &report)
                              ? setting_find(root, "copies")
                              : NULL;
    for (unsigned i = 0; list && i < setting_length(list); i++)
        read_copy(copies, setting_item(list, i));
    arena_free(&arena);
    free(text);
}

// `text` is NULL to delete the file.
static bool add_job(const Copies *copies, const char *path, const char *text)
{
    const FileJob job = {.path = strdup(path), .text = text ? strdup(text) : NULL};
    if (job.path && (job.text || !text) && file_writer_add(copies->writer, job))
        return true;
    free(job.path);
    free(job.text);
    return false;
}

static void write_list(const Copies *copies)
{
    char text[256 + 128 * COUNT_OF(copies->list)];
    char *end = text;
    end += sprintf(end,
                   "# The copies of state.conf that Weft deletes when it has newer ones.\n"
                   "version = %d;\ncopies = (",
                   LIST_VERSION);
    for (const Copy *copy = copies->list; copy < copies->list + copies->count; copy++)
        end += sprintf(end, "%s\n  { number = %u; damaged = %s; bytes = %u; checksum = %u; }",
                       copy > copies->list ? "," : "", copy->number,
                       copy->kind == COPY_DAMAGED ? "true" : "false", copy->bytes, copy->checksum);
    stpcpy(end, "\n);\n");
    add_job(copies, list_path(copies).text, text);
}

static void remove_from_list(Copies *copies, unsigned index)
{
    copies->count--;
    memmove(&copies->list[index], &copies->list[index + 1], (copies->count - index) * sizeof(Copy));
}

// Lists a copy as the newest, and deletes the old ones of its kind that are past the allowance.
static void add_to_list(Copies *copies, Copy newest)
{
    unsigned count = 1;
    uint64_t bytes = newest.bytes;
    for (unsigned i = copies->count; i-- > 0;) {
        const Copy *copy = &copies->list[i];
        if (copy->kind != newest.kind)
            continue;
        count++;
        bytes += copy->bytes;
        if (count <= COPIES_OF_A_KIND && bytes <= BYTES_OF_A_KIND)
            continue;
        if (is_intact(copies, copy))
            add_job(copies, path_of(copies, copy->number).text, NULL);
        remove_from_list(copies, i);
    }
    copies->list[copies->count++] = newest;
    write_list(copies);
}

// Above every listed one, so that a number is not used again as soon as its file is deleted.
static unsigned next_number(const Copies *copies)
{
    unsigned number = 1;
    for (unsigned i = 0; i < copies->count; i++)
        if (copies->list[i].number >= number)
            number = copies->list[i].number + 1;
    while (exists(path_of(copies, number).text))
        number++;
    return number;
}

int copies_keep_damaged(Copies *copies, CopyPath *path)
{
    Copy copy = {.number = next_number(copies), .kind = COPY_DAMAGED};
    *path = path_of(copies, copy.number);
    if (rename(copies->state_path, path->text) != 0)
        return errno;
    if (measure_file(path->text, &copy))
        add_to_list(copies, copy);
    return 0;
}

// `copy` is measured, and `text` is NULL for the state file.
static bool keep_unused(Copies *copies, Copy copy, const char *text, CopyPath *path)
{
    // Room for the copy, for deleting all the old ones, for the list, and for the state itself.
    if (file_writer_job(copies->writer, MAX_FILE_JOBS - COPIES_OF_A_KIND - 3))
        return false;
    unsigned same = 0;
    while (same < copies->count &&
           !(is_same(&copies->list[same], &copy) && is_intact(copies, &copies->list[same])))
        same++;
    copy.number = same < copies->count ? copies->list[same].number : next_number(copies);
    *path = path_of(copies, copy.number);
    if (same < copies->count)
        remove_from_list(copies, same);
    else if (text ? !add_job(copies, path->text, text) : link(copies->state_path, path->text) != 0)
        return false;
    add_to_list(copies, copy);
    return true;
}

bool copies_keep_text(Copies *copies, const char *text, CopyPath *path)
{
    Copy copy = {.kind = COPY_UNUSED};
    measure_text(text, &copy);
    return keep_unused(copies, copy, text, path);
}

bool copies_keep_file(Copies *copies, CopyPath *path)
{
    Copy copy = {.kind = COPY_UNUSED};
    return measure_file(copies->state_path, &copy) && keep_unused(copies, copy, NULL, path);
}
