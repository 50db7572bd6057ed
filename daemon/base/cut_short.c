#include "daemon/base/cut_short.h"

#include <fcntl.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

// A writer to a pipe cannot know the size, and leaves nearly the most that 31, 32 or 63 bits hold.
static bool is_real_size(long long size)
{
    return size < 0x7F000000 || (size > UINT32_MAX && size < INT64_MAX / 2);
}

// libsndfile logs a chunk that is too short as in "data : 4000 (should be 1000)".
static bool lacks_bytes(const char *log)
{
    // Some writers count the file's first 8 bytes in its size, or a pad byte that they leave out.
    static const struct {
        const char *name;
        int slack;
    } chunks[] = {{"riff", 8}, {"rifx", 8}, {"form", 8}, {"data", 1}, {"ssnd", 1}, {"body", 1}};

    for (const char *line = log; *line; line = strchrnul(line, '\n')) {
        line += strspn(line, "\n ");
        const char *claimed = strpbrk(line, ":\n");
        const char *actual = strstr(line, "should be ");
        if (!actual || actual > strchrnul(line, '\n') || !claimed || claimed > actual)
            continue;
        const long long size = strtoll(claimed + 1, NULL, 10);
        for (size_t i = 0; i < sizeof chunks / sizeof *chunks; i++)
            if (strncasecmp(line, chunks[i].name, 4) == 0 && size && is_real_size(size) &&
                size - chunks[i].slack > strtoll(actual + strlen("should be "), NULL, 10))
                return true;
    }
    return false;
}

// The number after the last `label`, or 0.
static long long number_after(const char *text, const char *label)
{
    long long number = 0;
    for (const char *at = text; (at = strstr(at, label));) {
        at += strlen(label);
        number = strtoll(at + strspn(at, " :"), NULL, 10);
    }
    return number;
}

static bool nist_lacks_frames(int fd, sf_count_t frames)
{
    char header[1025] = "";
    return pread(fd, header, sizeof header - 1, 0) > 0 &&
           number_after(header, "sample_count -i") > frames;
}

// Ogg states no length, but marks a stream's last page (RFC 3533, section 6).
static bool ogg_lacks_last_page(int fd, off_t size)
{
    enum { FLAGS = 5, SERIAL = 14, SEGMENTS = 26, HEADER = 27, IS_LAST = 4 };
    uint8_t page[HEADER + UINT8_MAX] = {0};
    uint8_t serial[4] = {0};
    bool is_first = true;
    for (off_t at = 0; pread(fd, page, sizeof page, at) >= HEADER;) {
        if (memcmp(page, "OggS", 4) != 0) { // a decoder looks for the next page too
            const uint8_t *next = memchr(page + 1, 'O', sizeof page - 1);
            at += next ? next - page : (off_t)sizeof page;
            continue;
        }
        if (is_first)
            memcpy(serial, page + SERIAL, sizeof serial);
        is_first = false;
        at += HEADER + page[SEGMENTS];
        for (unsigned i = 0; i < page[SEGMENTS]; i++)
            at += page[HEADER + i];
        if (page[FLAGS] & IS_LAST && memcmp(page + SERIAL, serial, sizeof serial) == 0)
            return at > size;
    }
    return true;
}

static bool lacks_end(int fd, off_t size, SNDFILE *file, const SF_INFO *info)
{
    enum { SDS_HEADER = 21, SDS_PACKET = 127 };
    char text[4096] = "";
    sf_command(file, SFC_GET_LOG_INFO, text, sizeof text);
    const char *log = strchrnul(text, '\n'); // the first line has the file's name
    switch (info->format & SF_FORMAT_TYPEMASK) {
    case SF_FORMAT_OGG:
        return ogg_lacks_last_page(fd, size);
    case SF_FORMAT_NIST:
        return nist_lacks_frames(fd, info->frames);
    case SF_FORMAT_AVR:
    case SF_FORMAT_MPC2K:
        return number_after(log, "Frames") > info->frames;
    case SF_FORMAT_RF64:
        return number_after(log, "from 'ds64' chunk of") > info->frames || lacks_bytes(log);
    case SF_FORMAT_MAT4:
    case SF_FORMAT_MAT5:
        return number_after(log, "Cols") > info->frames;
    case SF_FORMAT_SDS:
        return size < SDS_HEADER + SDS_PACKET * number_after(log, "Blocks") ||
               number_after(log, "Frames") < info->frames;
    case SF_FORMAT_WVE:
        return number_after(log, "Data length") > info->frames;
    case SF_FORMAT_VOC:
        return strstr(log, "truncated") != NULL;
    default:
        return lacks_bytes(log);
    }
}

bool sound_is_cut_short(const char *path, SNDFILE *file, const SF_INFO *info)
{
    const char *name = strcmp(path, "-") == 0 ? "/dev/stdin" : path;
    struct stat status;
    if (stat(name, &status) != 0 || !S_ISREG(status.st_mode)) // a pipe has no size yet
        return false;
    const int fd = open(name, O_RDONLY | O_CLOEXEC);
    if (fd < 0)
        return false;
    const bool is_cut = lacks_end(fd, status.st_size, file, info);
    close(fd);
    return is_cut;
}
