#include "daemon/config/impulse_file.h"

#include <math.h>
#include <zlib.h>

#include "daemon/base/cut_short.h"

static bool check_header(const SF_INFO *info, Report *report)
{
    if (info->frames == SF_COUNT_MAX)
        return report_error(
            report, 0,
            "the file does not say how long it is, so it may be cut short; export it again");
    if (!info->frames)
        return report_error(report, 0, "the file is empty of sound; export it again");
    if (info->frames > MAX_TAPS)
        return report_error(report, 0, "%lld taps are past the limit of %d; shorten the response",
                            (long long)info->frames, MAX_TAPS);
    if (info->channels > MAX_CHANNELS || info->samplerate < LOWEST_RATE ||
        info->samplerate > HIGHEST_RATE)
        return report_error(
            report, 0, "it has %d channels at %d Hz; the limits are %d channels, and %d to %d Hz",
            info->channels, info->samplerate, MAX_CHANNELS, LOWEST_RATE, HIGHEST_RATE);
    return true;
}

static bool read_samples(SNDFILE *file, const Sound *sound, Report *report)
{
    float items[16 * MAX_CHANNELS];
    bool is_silent = true;
    for (unsigned done = 0; done < sound->frames;) {
        const sf_count_t room = (sf_count_t)(COUNT_OF(items) / sound->channels);
        const unsigned got = (unsigned)sf_readf_float(
            file, items, room < sound->frames - done ? room : sound->frames - done);
        if (!got)
            return report_error(report, 0,
                                "the file is cut short, at tap %u of %u; copy or export it again",
                                done, sound->frames);
        for (unsigned i = 0; i < got * sound->channels; i++) {
            const unsigned tap = done + i / sound->channels;
            if (!isfinite(items[i]))
                return report_error(report, 0,
                                    "tap %u of channel %u is NaN or infinite; export it again",
                                    tap + 1, i % sound->channels + 1);
            sound_channel(sound, i % sound->channels)[tap] = items[i];
            is_silent &= items[i] == 0;
        }
        done += got;
    }
    if (is_silent)
        report_warning(report, 0, "every tap is 0, so the module will be silent");
    return true;
}

static const Sound *read_sound(SNDFILE *file, const SF_INFO *info, Arena *arena, Report *report)
{
    Sound *sound = check_header(info, report) ? ARENA_NEW(arena, Sound, 1) : NULL;
    if (!sound)
        return NULL;
    *sound = (Sound){info->samplerate, (unsigned)info->channels, (unsigned)info->frames,
                     ARENA_NEW(arena, float, (size_t)(info->frames * info->channels))};
    return sound->samples && read_samples(file, sound, report) ? sound : NULL;
}

const Sound *impulse_file_read(const char *path, Arena *arena, uint32_t *checksum, Report *report)
{
    SF_INFO info = {0};
    SNDFILE *file = sf_open(path, SFM_READ, &info);
    if (!file) {
        report_error(report, 0, "%s Give a whole WAV, AIFF or FLAC file", sf_strerror(NULL));
        return NULL;
    }
    const Sound *sound = NULL;
    if (sound_is_cut_short(path, file, &info))
        report_error(report, 0, "the file is cut short; copy or export it again");
    else
        sound = read_sound(file, &info, arena, report);
    sf_close(file);
    if (sound)
        *checksum = (uint32_t)crc32_z((uLong)info.samplerate * MAX_CHANNELS + sound->channels,
                                      (const Bytef *)sound->samples,
                                      sizeof(float) * sound->frames * sound->channels);
    return sound;
}
