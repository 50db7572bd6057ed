#include "dsp/base/report.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void report_about(Report *report, const char *module)
{
    report->module = module;
}

// In a full report, an error takes the place of a warning.
static bool make_room(Report *report, bool is_error)
{
    if (report->count < MAX_REMARKS)
        return true;
    report->left_out++;
    for (unsigned i = report->count; is_error && i-- > 0;) {
        if (!report->remarks[i].is_error) {
            report->count--;
            memmove(&report->remarks[i], &report->remarks[i + 1],
                    (report->count - i) * sizeof(Remark));
            return true;
        }
    }
    return false;
}

PRINTF_LIKE(4, 0)
static void add(Report *report, unsigned line, bool is_error, const char *format, va_list arguments)
{
    report->errors += is_error;
    if (!make_room(report, is_error))
        return;
    Remark *remark = &report->remarks[report->count++];
    for (; remark > report->remarks && remark[-1].line > line; remark--)
        remark[0] = remark[-1];

    *remark = (Remark){.line = line, .is_error = is_error};
    if (report->module)
        snprintf(remark->text, sizeof remark->text, "module \"%.63s\": ", report->module);
    const size_t used = strlen(remark->text);
    vsnprintf(remark->text + used, sizeof remark->text - used, format, arguments);
}

bool report_error(Report *report, unsigned line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add(report, line, true, format, arguments);
    va_end(arguments);
    return false;
}

void report_warning(Report *report, unsigned line, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    add(report, line, false, format, arguments);
    va_end(arguments);
}

bool report_no_memory(Report *report)
{
    report->no_memory = true;
    return report_error(report, 0, "out of memory");
}

bool report_arena(Report *report, unsigned line, const Arena *arena)
{
    if (arena->status != ARENA_OVER_BUDGET)
        return report_no_memory(report);
    return report_error(report, line,
                        "the graph needs more than its limit of 1 GiB of memory; use fewer "
                        "channels or bands, or shorter delays, frames or tables");
}
