#include "daemon/base/sound_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "daemon/base/cut_short.h"
#include "daemon/base/log.h"

static void warn_of_cut(const char *path)
{
    log_warning("%s is cut short, so its end is missing; copy or export it again", path);
}

SNDFILE *sound_open(const char *path, SF_INFO *info)
{
    *info = (SF_INFO){0};
    SNDFILE *file = sf_open(path, SFM_READ, info);
    if (!file && strcmp(path, "-") == 0)
        log_error("standard input: %s Through a pipe, send WAV", sf_strerror(NULL));
    else if (!file && access(path, R_OK) != 0)
        log_error("%s: cannot read it: %s; check the path", path, strerror(errno));
    else if (!file)
        log_error("%s: %s Give a WAV, AIFF or FLAC file", path, sf_strerror(NULL));
    else if (sound_is_cut_short(path, file, info))
        warn_of_cut(path);
    else if (!info->frames)
        log_warning("%s has no sound in it, or a header that was never finished", path);
    return file;
}

void sound_ended(const char *path, SNDFILE *file, const SF_INFO *info, uint64_t frames)
{
    if (!info->seekable || info->frames == SF_COUNT_MAX)
        return;
    // An MP3 file's length may be a guess from its size.
    const bool is_exact = (info->format & SF_FORMAT_TYPEMASK) == SF_FORMAT_FLAC;
    const sf_count_t least = info->frames - (is_exact ? 0 : info->frames / 100);
    if (frames < (uint64_t)least && !sound_is_cut_short(path, file, info)) // else it has been said
        warn_of_cut(path);
}

static bool is_device(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISCHR(status.st_mode);
}

static int format_for(const char *path)
{
    static const struct {
        const char *ending;
        int format;
    } formats[] = {
        {".wav", SF_FORMAT_WAV | SF_FORMAT_FLOAT},  {".w64", SF_FORMAT_W64 | SF_FORMAT_FLOAT},
        {".aif", SF_FORMAT_AIFF | SF_FORMAT_FLOAT}, {".aiff", SF_FORMAT_AIFF | SF_FORMAT_FLOAT},
        {".caf", SF_FORMAT_CAF | SF_FORMAT_FLOAT},  {".flac", SF_FORMAT_FLAC | SF_FORMAT_PCM_24},
    };
    const char *ending = strrchr(path, '.');
    for (size_t i = 0; ending && i < COUNT_OF(formats); i++)
        if (strcasecmp(ending, formats[i].ending) == 0)
            return formats[i].format;
    return is_device(path) ? formats[0].format : 0;
}

bool sound_format_known(const char *path)
{
    if (!format_for(path))
        log_error("%s: cannot tell the format; end the name in .wav, .w64, .aiff, .caf or .flac",
                  path);
    return format_for(path) != 0;
}

static int create_file(SoundWriter *writer)
{
    if (is_device(writer->path))
        return open(writer->path, O_WRONLY | O_CLOEXEC);
    if (asprintf(&writer->partial_path, "%s.%d.part", writer->path, getpid()) < 0) {
        writer->partial_path = NULL;
        return -1;
    }
    return open(writer->partial_path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
}

static void set_up(SNDFILE *file, int type)
{
    sf_command(file, SFC_SET_CLIPPING, NULL, SF_TRUE); // FLAC would wrap round
    if (type == SF_FORMAT_RF64) {
        sf_command(file, SFC_RF64_AUTO_DOWNGRADE, NULL, SF_TRUE);
    } else if (type == SF_FORMAT_FLAC) {
        sf_command(file, SFC_UPDATE_HEADER_NOW, NULL, 0); // else an empty one gets no header
    } else {
        // The chunk holds the date. What is left of the longer header would pass for samples.
        sf_command(file, SFC_SET_ADD_PEAK_CHUNK, NULL, SF_FALSE);
        if (type == SF_FORMAT_AIFF)
            sf_command(file, SFC_FILE_TRUNCATE, &(sf_count_t){0}, sizeof(sf_count_t));
    }
}

bool sound_writer_open(SoundWriter *writer, const char *path, unsigned rate, unsigned channels,
                       uint64_t frames)
{
    SF_INFO info = {.samplerate = (int)rate, .channels = (int)channels, .format = format_for(path)};
    // A plain WAV file counts its bytes in 32 bits.
    if ((info.format & SF_FORMAT_TYPEMASK) == SF_FORMAT_WAV &&
        (double)frames * channels * sizeof(float) > 4.29e9)
        info.format = SF_FORMAT_RF64 | SF_FORMAT_FLOAT;

    *writer = (SoundWriter){.path = path};
    if (!sf_format_check(&info)) {
        log_error("%s: that format cannot hold %u channels at %u Hz; use .wav", path, channels,
                  rate);
        return false;
    }
    const int fd = create_file(writer);
    writer->file = fd < 0 ? NULL : sf_open_fd(fd, SFM_WRITE, &info, SF_TRUE);
    if (!writer->file) {
        log_error("%s: cannot write it: %s", path, fd < 0 ? strerror(errno) : sf_strerror(NULL));
        sound_writer_close(writer, false);
        return false;
    }
    set_up(writer->file, info.format & SF_FORMAT_TYPEMASK);
    return true;
}

bool sound_writer_write(SoundWriter *writer, const float *interleaved, size_t frames)
{
    if (sf_writef_float(writer->file, interleaved, (sf_count_t)frames) == (sf_count_t)frames)
        return true;
    log_error("%s: cannot write it: %s", writer->path, sf_strerror(writer->file));
    return false;
}

bool sound_writer_close(SoundWriter *writer, bool keep)
{
    const bool closed = writer->file && sf_close(writer->file) == 0;
    if (keep &&
        (!closed || (writer->partial_path && rename(writer->partial_path, writer->path) != 0))) {
        log_error("%s: cannot write it: %s", writer->path, strerror(errno));
        keep = false;
    }
    if (!keep && writer->partial_path)
        unlink(writer->partial_path);
    free(writer->partial_path);
    *writer = (SoundWriter){0};
    return keep;
}
