// The text that Equalizer APO, AutoEq, Room EQ Wizard and miniDSP keep their filters in.
#pragma once

#include "dsp/base/report.h"
#include "dsp/parts/filter_params.h"

typedef struct {
    double preamp; // dB
    unsigned count;
    EqBand bands[MAX_BANDS];
} EqFile;

// `text` comes from text_file.h, and is cut up. Each line that is wrong is reported.
MUST_USE bool eq_file_parse(EqFile *eq, char *text, Report *report);
