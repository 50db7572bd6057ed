#include "daemon/base/log.h"

#include <errno.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <syslog.h>
#include <unistd.h>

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

// systemd names the stream that leads to the journal; a child with another one must not take it
// for its own.
static bool goes_to_journal(void)
{
    const char *stream = getenv("JOURNAL_STREAM");
    struct stat status;
    char own[48];
    if (!stream || fstat(STDERR_FILENO, &status) != 0)
        return false;
    snprintf(own, sizeof own, "%ju:%ju", (uintmax_t)status.st_dev, (uintmax_t)status.st_ino);
    return strcmp(stream, own) == 0;
}

static void write_line(int priority, const char *text)
{
    char safe[LONGEST_LINE];
    escape_text(safe, sizeof safe, text);
    if (goes_to_journal())
        fprintf(stderr, "<%d>%s\n", priority, safe);
    else
        fprintf(stderr, "%s\n", safe);
}

PRINTF_LIKE(2, 0) static void write_own(int priority, const char *format, va_list arguments)
{
    char text[LONGEST_LINE] = "";
    if (!goes_to_journal())
        snprintf(text, sizeof text, "%.64s: %s", program_invocation_short_name,
                 priority == LOG_WARNING ? "warning: " : "");
    vsnprintf(text + strlen(text), sizeof text - strlen(text), format, arguments);
    write_line(priority, text);
}

#define WRITE_OWN(priority)                     \
    do {                                        \
        va_list arguments;                      \
        va_start(arguments, format);            \
        write_own(priority, format, arguments); \
        va_end(arguments);                      \
    } while (0)

void log_info(const char *format, ...)
{
    WRITE_OWN(LOG_INFO);
}

void log_warning(const char *format, ...)
{
    WRITE_OWN(LOG_WARNING);
}

void log_error(const char *format, ...)
{
    WRITE_OWN(LOG_ERR);
}

void remark_text(char *out, size_t size, const Remark *remark, const char *path)
{
    char line[16] = "";
    if (remark->line)
        snprintf(line, sizeof line, ":%u", remark->line);
    snprintf(out, size, "%s%s: %s%s", path, line,
             remark->is_error ? "" : "warning: ", remark->text);
}

bool log_report(Report *report, const char *path)
{
    char text[LONGEST_LINE];
    for (const Remark *remark = report->remarks; remark < report->remarks + report->count;
         remark++) {
        remark_text(text, sizeof text, remark, path);
        write_line(remark->is_error ? LOG_ERR : LOG_WARNING, text);
    }
    if (report->left_out)
        log_info("%s: and %u more", path, report->left_out);
    const bool clean = !report->errors;
    report->count = report->left_out = report->errors = 0;
    return clean;
}
