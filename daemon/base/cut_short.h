// Tells a sound file whose end is missing, which libsndfile mostly takes for a shorter one.
#pragma once

#include <sndfile.h>
#include <stdbool.h>

// `file` and `info` are what sf_open() gave for `path`. FLAC and MP3 show it only when they are
// read, by giving fewer frames than `info` says.
bool sound_is_cut_short(const char *path, SNDFILE *file, const SF_INFO *info);
