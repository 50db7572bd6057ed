// Draws a response as SVG.
#pragma once

#include <stdio.h>

#include "daemon/config/config.h"
#include "daemon/offline/response.h"

typedef struct {
    const Response *response;
    const JackConfig *jack;
    const char *title;
    const Report *findings; // written under the title
} Plot;

void plot_write(FILE *out, const Plot *plot);
