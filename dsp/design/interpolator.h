// The taps of fractional-delay filters. Taps run from the newest sample to the oldest.
#pragma once

#include <stdbool.h>

enum { MAX_LAGRANGE = 64, MAX_FITTED_HALF_LENGTH = 64 };

// Lagrange's weights for the value at `position` samples behind the newest of `points`.
// Safe on the audio thread.
void lagrange_taps(double *taps, unsigned points, double position);

// The same weights as polynomials in the fraction, for a position of `whole` + fraction:
// matrix[power * points + tap].
void farrow_matrix(double *matrix, unsigned points, unsigned whole);

// A polyphase table of `arms` rows of 2 `half_length` taps. Row m delays by
// half_length - 1 + m / arms.
void polyphase_kaiser(double *table, unsigned half_length, unsigned arms);

// The same, as the least-squares fit over `bandwidth` times half the sample rate.
// False if there is no memory for the work.
bool polyphase_fitted(double *table, unsigned half_length, unsigned arms, double bandwidth);
