// The text that Equalizer APO, AutoEq, Room EQ Wizard and miniDSP keep their filters in.
#pragma once

#include "dsp/base/report.h"
#include "dsp/design/biquad.h"

typedef struct {
    Shape shape;
    double freq, gain, q;
    double octaves; // if not 0, the cookbook's bandwidth, in place of `q`
    Biquad raw;
} EqBand;

typedef struct {
    double preamp; // dB
    unsigned count;
    EqBand bands[MAX_BANDS];
} EqFile;

// `text` comes from text_file.h, and is cut up. Each line that is wrong is reported.
MUST_USE bool eq_file_parse(EqFile *eq, char *text, Report *report);
