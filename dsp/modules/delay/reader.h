// Which samples of a delay line make a given delay, and with what weights.
#pragma once

#include "dsp/design/interpolator.h"

typedef enum { LINEAR, FIR, FARROW } Interpolation;

// Delays here are in steps of the line: samples, or frames.
typedef struct {
    Interpolation kind;
    unsigned length;  // samples read at once
    unsigned nearest; // nothing newer than this delay may be read
    double least, most;
    double scale;        // steps for each unit that the user counts in
    unsigned arms;       // fir: rows of the table
    const double *table; // fir
} Reader;

typedef struct {
    Interpolation kind; // a fir turns linear where it cannot be centred
    unsigned newest;    // the delay of the first sample read
    unsigned length;
    unsigned arm;    // fir
    double position; // otherwise: how far behind the first sample the point lies
} Reading;

// From the user's unit to steps, within the valid range; NaN gives the shortest delay.
double reader_steps(const Reader *reader, double delay);

Reading reader_locate(const Reader *reader, double steps);

// Newest first. They are in the table, or in `room`.
const double *reader_weights(const Reader *reader, Reading reading, double room[MAX_LAGRANGE]);
