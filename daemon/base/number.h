// Numbers as people write them, in files and on command lines.
#pragma once

#include <stdbool.h>
#include <stdint.h>

// The whole of `text` as a finite number with a decimal point.
bool number_parse(const char *text, double *number);

// For text that number_parse() refused: what is wrong, if it was meant as a number; else NULL.
const char *number_trouble(const char *text);

typedef struct {
    char text[32];
} NumberText;

// The shortest text that reads back as the same double, or as the same float.
NumberText number_text(double number);
NumberText float_text(float number);

// Adds a number to a CRC-32, to nine digits, so that it is the same on any machine.
uint32_t checksum_number(uint32_t sum, double number);
