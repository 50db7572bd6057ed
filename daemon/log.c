#include "daemon/log.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_LINE = 2048 };

// The length of the printable character at `text`, or 0.
static size_t printable_length(const unsigned char *text)
{
    if (text[0] < 0x80)
        return text[0] >= ' ' && text[0] != 0x7F;
    const size_t length = 2U + (text[0] >= 0xE0) + (text[0] >= 0xF0);
    if (text[0] < 0xC2 || text[0] > 0xF4)
        return 0;
    for (size_t i = 1; i < length; i++)
        if ((text[i] & 0xC0) != 0x80)
            return 0;
    // The second set of control characters, overlong forms, surrogates, and past the last plane.
    const unsigned start = (unsigned)text[0] << 8 | text[1];
    const bool barred = start < 0xC2A0 || (start >= 0xE080 && start < 0xE0A0) ||
                        (start >= 0xEDA0 && start < 0xEE00) ||
                        (start >= 0xF080 && start < 0xF090) || start >= 0xF490;
    return barred ? 0 : length;
}

void escape_text(char *out, size_t size, const char *text)
{
    size_t used = 0;
    while (*text && used + 5 <= size) {
        const size_t length = printable_length((const unsigned char *)text);
        if (length)
            memcpy(out + used, text, length);
        else
            snprintf(out + used, 5, "\\x%02x", (unsigned char)*text);
        used += length ? length : 4;
        text += length ? length : 1;
    }
    out[used] = '\0';
}

PRINTF_LIKE(3, 0)
static void write_line(const char *origin, const char *kind, const char *format, va_list arguments)
{
    char plain[LONGEST_LINE];
    char safe[LONGEST_LINE];
    snprintf(plain, sizeof plain / 2, "%s: %s", origin, kind);
    const size_t used = strlen(plain);
    vsnprintf(plain + used, sizeof plain - used, format, arguments);
    escape_text(safe, sizeof safe, plain);
    fprintf(stderr, "%s\n", safe);
}

#define WRITE_LINE(origin, kind)                     \
    do {                                             \
        va_list arguments;                           \
        va_start(arguments, format);                 \
        write_line(origin, kind, format, arguments); \
        va_end(arguments);                           \
    } while (0)

void log_info(const char *format, ...)
{
    WRITE_LINE(program_invocation_short_name, "");
}

void log_warning(const char *format, ...)
{
    WRITE_LINE(program_invocation_short_name, "warning: ");
}

void log_error(const char *format, ...)
{
    WRITE_LINE(program_invocation_short_name, "");
}

PRINTF_LIKE(3, 4) static void log_at(const char *place, bool is_error, const char *format, ...)
{
    WRITE_LINE(place, is_error ? "" : "warning: ");
}

bool log_report(Report *report, const char *path)
{
    for (const Remark *remark = report->remarks; remark < report->remarks + report->count;
         remark++) {
        char place[LONGEST_LINE / 2];
        snprintf(place, sizeof place, "%s:%u", path, remark->line);
        log_at(remark->line ? place : path, remark->is_error, "%s", remark->text);
    }
    if (report->left_out)
        log_at(path, true, "and %u more", report->left_out);
    const bool clean = !report->errors;
    report->count = report->left_out = report->errors = 0;
    return clean;
}
