// Sound files for `weftd render`. Failures are logged.
#pragma once

#include <sndfile.h>
#include <stdbool.h>
#include <stdint.h>

// Written under another name until it is whole, so that a failure leaves nothing half-written.
typedef struct {
    SNDFILE *file;
    const char *path;
    char *partial_path; // NULL for a device
} SoundWriter;

SNDFILE *sound_open(const char *path, SF_INFO *info);

// Call once, when reading stops after so many frames. Warns if the header promised more.
void sound_ended(const char *path, SNDFILE *file, const SF_INFO *info, uint64_t frames);

// Does the name's ending say what format to write?
bool sound_format_known(const char *path);

bool sound_writer_open(SoundWriter *writer, const char *path, unsigned rate, unsigned channels,
                       uint64_t frames);
bool sound_writer_write(SoundWriter *writer, const float *interleaved, size_t frames);

// Returns whether the file is now in place.
bool sound_writer_close(SoundWriter *writer, bool keep);
