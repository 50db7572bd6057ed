#include "daemon/config/eq_line.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "daemon/base/number.h"

enum { LONGEST_NUMBER = 64, HIGHEST_HZ = 24000 };

static void skip_spaces(EqLine *line)
{
    line->rest += strspn(line->rest, " \t");
}

bool eq_line_take(EqLine *line, const char *word)
{
    skip_spaces(line);
    const size_t length = strlen(word);
    if (strncasecmp(line->rest, word, length) != 0 ||
        (isalpha((unsigned char)word[length - 1]) && isalpha((unsigned char)line->rest[length])))
        return false;
    line->rest += length;
    return true;
}

bool eq_line_is_over(EqLine *line)
{
    skip_spaces(line);
    return !*line->rest || *line->rest == '#';
}

bool eq_line_end(EqLine *line)
{
    return eq_line_is_over(line) ||
           report_error(line->report, line->number,
                        "cannot make sense of \"%.40s\"; correct it or take it out", line->rest);
}

static bool finish_number(EqLine *line, char *text, const char *what, const char *unit,
                          double *number)
{
    for (char *comma = strchr(text, ','); comma; comma = strchr(comma, ','))
        *comma = '.';
    if (!number_parse(text, number)) {
        char word[LONGEST_NUMBER];
        snprintf(word, sizeof word, "%.16s%.*s", text, (int)strcspn(line->rest, " \t") % 32,
                 line->rest);
        return report_error(line->report, line->number, "%s needs a number, not \"%s\"%s%s", what,
                            word, number_trouble(word) ? "; " : "",
                            number_trouble(word) ? number_trouble(word) : "");
    }
    return !unit || eq_line_take(line, unit) ||
           report_error(line->report, line->number, "%s must be followed by its unit, %s", what,
                        unit);
}

bool eq_line_number(EqLine *line, const char *what, const char *unit, double *number)
{
    char text[LONGEST_NUMBER] = "";
    skip_spaces(line);
    size_t length = strspn(line->rest, "+-0123456789.,eE");
    length = length < sizeof text ? length : 0;
    memcpy(text, line->rest, length);
    line->rest += length;
    if (length && text[length - 1] == ',') // miniDSP ends each line with one
        text[length - 1] = '\0';
    return finish_number(line, text, what, unit, number);
}

static bool is_group_of_three(const char *text)
{
    return strspn(text, "0123456789") == 3;
}

// Room EQ Wizard parts thousands as the locale does: 1 276, 1'276, 1.276 or 1,276. Equalizer APO
// reads the last two so as well.
bool eq_line_frequency(EqLine *line, double *hz)
{
    skip_spaces(line);
    const char *start = line->rest;
    const size_t digits = strspn(start, "0123456789");
    const char mark = start[digits];
    if (!digits || digits > 2 || start[0] == '0' || !mark || !strchr(" '.,", mark) ||
        !is_group_of_three(start + digits + 1))
        return eq_line_number(line, "Fc", "Hz", hz);

    char text[LONGEST_NUMBER];
    const size_t tail = strspn(start + digits + 1, "0123456789.,");
    snprintf(text, sizeof text, "%.*s%.*s", (int)digits, start, (int)tail, start + digits + 1);
    line->rest += digits + 1 + tail;
    if (!finish_number(line, text, "Fc", "Hz", hz))
        return false;
    if (tail != 3 || !strchr(".,", mark))
        return true;

    // The line's other numbers may show which mark is the decimal one.
    const size_t rest = strcspn(line->rest, "#");
    if (memchr(line->rest, mark == '.' ? ',' : '.', rest))
        return true;
    const bool is_decimal = *hz > HIGHEST_HZ;
    if (!is_decimal)
        report_warning(line->report, line->number,
                       "%.*s Hz is read as %g Hz, as Equalizer APO reads it; for %g Hz, give two "
                       "decimals or four",
                       (int)digits + 4, start, *hz, *hz / 1000);
    else if (!memchr(line->rest, mark, rest))
        report_warning(line->report, line->number,
                       "%.*s Hz is read as %g Hz; for %g Hz, leave the mark out", (int)digits + 4,
                       start, *hz / 1000, *hz);
    *hz /= is_decimal ? 1000 : 1;
    return true;
}
