// A progress bar on standard error: only on a terminal, and only for work that takes a while.
#pragma once

#include <stdbool.h>

typedef struct {
    double started, drawn; // seconds
    bool is_shown;
} Progress;

Progress progress_start(void);
void progress_update(Progress *progress, double share);
void progress_end(const Progress *progress);
