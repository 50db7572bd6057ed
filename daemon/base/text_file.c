#include "daemon/base/text_file.h"

#include <errno.h>
#include <iconv.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool begins(const char *bytes, size_t size, const char *start)
{
    return size >= strlen(start) && memcmp(bytes, start, strlen(start)) == 0;
}

// Returns the length in UTF-8, or SIZE_MAX. `out` holds three times `size`.
static size_t convert(char *out, const char *bytes, size_t size, const char *encoding)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return SIZE_MAX;
    char *in = (char *)bytes;
    char *end = out;
    size_t room = 3 * size;
    const size_t result = iconv(converter, &in, &size, &end, &room);
    iconv_close(converter);
    return result == SIZE_MAX ? SIZE_MAX : (size_t)(end - out);
}

static void make_plain(char *text, size_t size)
{
    static const struct {
        const char *from, *to;
    } swaps[] = {{"\r\n", "\n"},
                 {"\r", "\n"},
                 {"\xC2\xA0", " "},
                 {"\xE2\x80\xAF", " "},
                 {"\xEF\xBB\xBF", ""}};
    char *out = text;
    for (size_t i = 0; i < size;) {
        size_t swap = text[i] == '\r' || text[i] & 0x80 ? 0 : COUNT_OF(swaps);
        while (swap < COUNT_OF(swaps) && !begins(text + i, size - i, swaps[swap].from))
            swap++;
        if (swap == COUNT_OF(swaps)) {
            *out++ = text[i++];
        } else {
            out = mempcpy(out, swaps[swap].to, strlen(swaps[swap].to));
            i += strlen(swaps[swap].from);
        }
    }
    if (out == text || out[-1] != '\n')
        *out++ = '\n';
    *out = '\0';
}

char *text_decode(const char *bytes, size_t size, Report *report)
{
    char *text = malloc(3 * size + 2);
    if (!text) {
        report_no_memory(report);
        return NULL;
    }
    const bool is_wide = begins(bytes, size, "\xFF\xFE") || begins(bytes, size, "\xFE\xFF");
    size_t length = convert(text, bytes, size, is_wide ? "UTF-16" : "UTF-8");
    if (length == SIZE_MAX && !is_wide) {
        const size_t mark = begins(bytes, size, "\xEF\xBB\xBF") ? 3 : 0;
        length = convert(text, bytes + mark, size - mark, "WINDOWS-1252");
    }
    if (length == SIZE_MAX || memchr(text, '\0', length)) {
        report_error(report, 0, "this is not a text file that Weft can read; save it as UTF-8");
        free(text);
        return NULL;
    }
    make_plain(text, length);
    return text;
}

// Stops soon after the limit. A pipe has no size to ask for, so the room grows.
static char *read_bytes(FILE *file, size_t *size)
{
    char *bytes = NULL;
    for (size_t room = 4096;; room *= 4) {
        char *larger = realloc(bytes, room + 1);
        if (!larger) {
            free(bytes);
            return NULL;
        }
        bytes = larger;
        *size += fread(bytes + *size, 1, room + 1 - *size, file);
        if (*size <= room || *size > MAX_TEXT_BYTES)
            break;
    }
    return bytes;
}

char *text_file_read(const char *path, Report *report)
{
    FILE *file = fopen(path, "rbe");
    size_t size = 0;
    char *bytes = file ? read_bytes(file, &size) : NULL;
    char *text = NULL;
    if (file && !bytes)
        report_no_memory(report);
    else if (!file || ferror(file))
        report_error(report, 0, "cannot read it: %s; check the path", strerror(errno));
    else if (size > MAX_TEXT_BYTES)
        report_error(report, 0, "the file is past the limit of 4 MiB");
    else
        text = text_decode(bytes, size, report);
    free(bytes);
    if (file)
        fclose(file);
    return text;
}
