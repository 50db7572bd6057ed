#include "daemon/base/number.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

// Nothing in Weft calls setlocale(), so strtod() and printf() always use a point.

bool number_parse(const char *text, double *number)
{
    char *end = NULL;
    *number = strtod(text, &end);
    return end != text && !*end && isfinite(*number);
}

const char *number_trouble(const char *text)
{
    if (strncmp(text, "\xE2\x88\x92", 3) == 0 || strncmp(text, "\xE2\x80\x93", 3) == 0)
        return "that is a typographic minus sign; type a plain -";
    if (strncmp(text, "\xE2\x80", 2) == 0 && text[2] && strchr("\x98\x99\x9C\x9D\x9E", text[2]))
        return "those are curly quotes; type plain ones, or none round a number";
    char *end = NULL;
    const double number = strtod(text, &end);
    if (end == text)
        return NULL;
    if (!*end)
        return isnan(number) ? "that is not a number" : "that is too large; give a finite number";
    if (end[0] == ',' && isdigit((unsigned char)end[1]))
        return "write decimals with a point, and thousands with nothing between";
    if (!isfinite(number))
        return NULL; // a word such as "information"
    return isalpha((unsigned char)*end) || *end == '%' ? "write the number alone, without a unit"
                                                       : "that is not a number";
}

static NumberText shortest(double number, bool as_float)
{
    NumberText result;
    for (int digits = 1; digits <= 17; digits++) {
        snprintf(result.text, sizeof result.text, "%.*g", digits, number);
        const double back = strtod(result.text, NULL);
        if (as_float ? (float)back == (float)number : back == number) {
            if (fabs(back) >= 1 && fabs(back) < 1e15 && back == floor(back))
                snprintf(result.text, sizeof result.text, "%.0f", back); // 1000, not 1e+03
            break;
        }
    }
    return result;
}

NumberText number_text(double number)
{
    return shortest(number == 0 ? 0 : number, false);
}

NumberText float_text(float number)
{
    return shortest(number == 0 ? 0 : number, true);
}

uint32_t checksum_number(uint32_t sum, double number)
{
    char text[32];
    const int length = snprintf(text, sizeof text, "%.9g ", number);
    return (uint32_t)crc32(sum, (const Bytef *)text, (uInt)length);
}
