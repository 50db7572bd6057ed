// Reads an impulse response from a sound file.
#pragma once

#include <stdint.h>

#include "dsp/base/arena.h"
#include "dsp/base/report.h"
#include "dsp/base/sound.h"

// NULL after an error. The checksum tells whether a reload has brought another response.
const Sound *impulse_file_read(const char *path, Arena *arena, uint32_t *checksum, Report *report);
