#include "dsp/parts/filter_params.h"

#include <string.h>

#include "dsp/base/maths.h"

enum { SHAPE, FREQ, Q, GAIN, COEFFS, B0, B1, B2, A1, A2 };

static Biquad biquad_of(const Value *values)
{
    const double *c = values[COEFFS].numbers;
    return (Biquad){c[0], c[1], c[2], c[3], c[4]};
}

static void set_coeffs(Value *values, Biquad b)
{
    const double coeffs[] = {b.b0, b.b1, b.b2, b.a1, b.a2};
    memcpy(values[COEFFS].numbers, coeffs, sizeof coeffs);
}

static bool is_raw(const Value *values)
{
    return whole(&values[SHAPE]) == SHAPE_RAW;
}

static void follow(Value *values, const Value *written, double rate)
{
    if (written >= &values[COEFFS]) {
        values[SHAPE].numbers[0] = SHAPE_RAW;
    } else if (!is_raw(values)) {
        const double freq =
            number(&values[FREQ]) / (values[COEFFS].rate != 0 ? values[COEFFS].rate : rate);
        set_coeffs(values,
                   biquad_design((Shape)whole(&values[SHAPE]), fmin(freq, values[FREQ].param->max),
                                 number(&values[Q]), number(&values[GAIN])));
    }
}

static const char *why_idle(const Value *values)
{
    return is_raw(values) ? "the shape is raw, which takes coefficients; set a shape such as "
                            "peaking first"
                          : NULL;
}

static const char *why_wrong(const Value *values)
{
    const Biquad biquad = biquad_of(values);
    return biquad_is_stable(&biquad) ? NULL
                                     : "the filter would be unstable; its poles must lie inside "
                                       "the unit circle: |a2| < 1 and |a1| < 1 + a2";
}

static bool is_derived(const Value *values, const Value *value)
{
    return value != &values[COEFFS] || !is_raw(values);
}

static const Rules shape_rules = {.follow = follow, .why_wrong = why_wrong};
static const Rules design_rules = {.follow = follow, .why_idle = why_idle, .why_wrong = why_wrong};
static const Rules raw_rules = {.follow = follow, .why_wrong = why_wrong, .is_derived = is_derived};

// For `used_with`.
enum {
    RAW = 1 << SHAPE_RAW,
    DESIGNED = 0xFFFF & ~RAW,
    BOOSTING = 1 << SHAPE_PEAKING | 1 << SHAPE_LOWSHELF | 1 << SHAPE_HIGHSHELF,
};

#define RAW_NUMBERS .used_with = RAW, .min = -1e6, .max = 1e6, .rules = &raw_rules
#define COEFFICIENT .flags = PRECISE, RAW_NUMBERS

// clang-format off
const Param filter_params[FILTER_PARAM_COUNT] = {
    [SHAPE] = {.name = "shape", .type = CHOICE, .choices = shape_names, .rules = &shape_rules,
        .purpose = PURPOSE_MODE, .help = "A cookbook filter, or raw coefficients"},
    [FREQ] = {.name = "freq", .unit = "Hz", .flags = OF_RATE | LOGARITHMIC, .initial = 1000,
        .min = 0.1, .max = 0.4999, .low = 20, .high = 20000, .rules = &design_rules,
        .purpose = PURPOSE_FREQUENCY, .used_with = DESIGNED, .help = "Cutoff or centre frequency"},
    [Q] = {.name = "q", .flags = LOGARITHMIC, .initial = 0.70710678118654752, .min = 0.01,
        .max = 1000, .low = 0.1, .high = 20, .rules = &design_rules,
        .used_with = DESIGNED, .help = "Sharpness; for shelves too"},
    [GAIN] = {.name = "gain", .unit = "dB", .flags = DECIBELS, .min = -120, .max = 40, .low = -24,
        .high = 24, .rules = &design_rules, .purpose = PURPOSE_BOOST, .used_with = BOOSTING,
        .help = "Boost or cut of a peak or shelf"},
    [COEFFS] = {.name = "coeffs", .shape = LIST, .length = 5, .flags = PRECISE | HAS_PARTS,
        RAW_NUMBERS, .low = -2, .high = 2, .initial_text = "1, 0, 0, 0, 0",
        .help = "b0, b1, b2, a1 and a2 together"},
    [B0] = {.name = "b0", .initial = 1, COEFFICIENT, .low = -2, .high = 2, .help = "Times x[n]"},
    [B1] = {.name = "b1", COEFFICIENT, .low = -2, .high = 2, .help = "Times x[n-1]"},
    [B2] = {.name = "b2", COEFFICIENT, .low = -2, .high = 2, .help = "Times x[n-2]"},
    [A1] = {.name = "a1", COEFFICIENT, .low = -2, .high = 2, .help = "Times -y[n-1]"},
    [A2] = {.name = "a2", COEFFICIENT, .low = -1, .high = 1, .help = "Times -y[n-2]"},
};
// clang-format on

static Setting number_setting(unsigned param, double number, unsigned line)
{
    return (Setting){
        .name = filter_params[param].name, .kind = IS_NUMBER, .line = line, .number = number};
}

Setting filter_settings(const EqBand *band, unsigned line, Arena *arena)
{
    const Biquad *b = &band->raw;
    const Setting raw[] = {number_setting(B0, b->b0, line), number_setting(B1, b->b1, line),
                           number_setting(B2, b->b2, line), number_setting(A1, b->a1, line),
                           number_setting(A2, b->a2, line)};
    Setting shaped[] = {{.name = filter_params[SHAPE].name,
                         .kind = IS_TEXT,
                         .line = line,
                         .text = shape_names[band->shape]},
                        number_setting(FREQ, band->freq, line),
                        number_setting(GAIN, band->gain, line),
                        number_setting(Q, band->octaves != 0 ? band->octaves : band->q, line)};
    shaped[3].in_octaves = band->octaves != 0;

    const unsigned count = band->shape == SHAPE_RAW ? COUNT_OF(raw) : COUNT_OF(shaped);
    Setting *items = ARENA_NEW(arena, Setting, count);
    if (items)
        memcpy(items, band->shape == SHAPE_RAW ? raw : shaped, count * sizeof(Setting));
    return (Setting){.kind = IS_GROUP, .line = line, .items = items, .count = items ? count : 0};
}

static const Value *first_given(const Value *values, unsigned from, unsigned to)
{
    for (unsigned i = from; i <= to; i++)
        if (values[i].given)
            return &values[i];
    return NULL;
}

bool filter_plan(Value *values, const Module *module, Report *report)
{
    const Value *single = first_given(values, B0, A2);
    const Value *raw = first_given(values, COEFFS, A2);
    const Value *design = first_given(values, FREQ, GAIN);
    if (single && values[COEFFS].given)
        return report_error(report, line_of(module, single),
                            "\"%s\" is part of \"coeffs\"; give one or the other",
                            single->param->name);
    if (raw && !is_raw(values))
        return report_error(report, line_of(module, raw),
                            "\"%s\" is for the raw shape; take out that or \"shape\"",
                            raw->param->name);
    if (design && is_raw(values))
        return report_error(report, line_of(module, design),
                            "\"%s\" needs a shape; add one, such as shape = \"peaking\";",
                            design->param->name);

    if (number(&values[GAIN]) != 0 && !(BOOSTING & 1 << whole(&values[SHAPE])))
        report_warning(report, line_of(module, &values[GAIN]),
                       "a %s does not use \"gain\"; that is for peaks and shelves",
                       shape_names[whole(&values[SHAPE])]);
    if (values[Q].given && values[Q].given->in_octaves)
        values[Q].numbers[0] =
            clip(biquad_q_of_octaves(number(&values[Q]), number(&values[FREQ]) / module->rate),
                 values[Q].min, values[Q].max);

    // b0 to a2 are views of the same five numbers.
    for (unsigned i = 0; i < 5; i++) {
        if (!values[COEFFS].given)
            values[COEFFS].numbers[i] = number(&values[B0 + i]);
        values[B0 + i].numbers = &values[COEFFS].numbers[i];
    }
    follow(values, &values[SHAPE], module->rate);
    return !why_wrong(values) || report_error(report, line_of(module, raw ? raw : &values[SHAPE]),
                                              "%s", why_wrong(values));
}

void filter_set_rate(Value *values, double rate)
{
    if (is_raw(values))
        values[COEFFS].rate = rate;
}

// The values stay as they were given, so that what is saved means the same at any rate.
Section filter_tune(const Value *values, double rate)
{
    const Biquad given = biquad_of(values);
    if (values[COEFFS].rate == 0 || values[COEFFS].rate == rate)
        return section_design(&given);
    const Biquad moved = biquad_at_rate(&given, rate / values[COEFFS].rate);
    return section_design(biquad_is_stable(&moved) ? &moved : &given);
}

double filter_ringing(const Value *values, double rate)
{
    const Biquad biquad = biquad_of(values);
    return biquad_ringing(&biquad) * (values[COEFFS].rate != 0 ? rate / values[COEFFS].rate : 1);
}
