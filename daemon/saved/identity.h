// What is saved beside values, to tell later whether they still mean the same. The bands of an eq
// are saved by number, and a tweeter's high-pass must not get the values of a band that has gone.
#pragma once

#include "dsp/module/module.h"

// A checksum of what the configuration says in one band.
uint32_t identity_of_band(const Value *bands, unsigned row);

// For each band that is configured now: the group in `saved` that is for it, or NULL.
void identity_match_bands(const Setting *matches[MAX_BANDS], const Value *bands,
                          const Setting *saved);

// A checksum of the file that a module's bands come from; 0 if there is none.
uint32_t identity_of_file(const Module *module);

// Does the saved group carry an identity, and another than this?
bool identity_differs(const Setting *group, uint32_t identity);

// The module's list of groups, or NULL.
const Value *bands_of(const Module *module);

// The setting that says what the module's times are counted in, or NULL.
const Value *unit_of(const Module *module);
