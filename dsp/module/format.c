#include "dsp/module/format.h"

#include <stdio.h>

FormatText format_describe(Format format)
{
    FormatText result;
    const char *kind = format.is_complex ? "complex" : "real";
    if (format.size)
        snprintf(result.text, sizeof result.text, "%s frames of %u every %u", kind, format.size,
                 format.hop);
    else
        snprintf(result.text, sizeof result.text, "a %s stream", kind);
    return result;
}
