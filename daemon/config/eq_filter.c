// What a "Filter" line means. The defaults and the shelves' corners are Equalizer APO's, from its
// BiQuadFilterFactory and BiQuadFilter; it was made to match Room EQ Wizard's generic equaliser.
#include <ctype.h>
#include <string.h>

#include "daemon/config/eq_line.h"
#include "dsp/base/maths.h"

typedef struct {
    const char *name;
    Shape shape;
    double q;        // if the line gives none; 0 if it must
    bool has_corner; // with a slope or Q, its frequency is where the shelf begins, not its middle
} FilterType;

static const FilterType types[] = {
    {"PK", SHAPE_PEAKING, 0, false},           {"PEQ", SHAPE_PEAKING, 0, false},
    {"PA", SHAPE_PEAKING, 0, false},           {"Modal", SHAPE_PEAKING, 0, false},
    {"LPQ", SHAPE_LOWPASS, M_SQRT1_2, false},  {"LP", SHAPE_LOWPASS, M_SQRT1_2, false},
    {"HPQ", SHAPE_HIGHPASS, M_SQRT1_2, false}, {"HP", SHAPE_HIGHPASS, M_SQRT1_2, false},
    {"BP", SHAPE_BANDPASS, M_SQRT1_2, false},  {"LSC", SHAPE_LOWSHELF, 0, false},
    {"LSQ", SHAPE_LOWSHELF, 0, false},         {"LS", SHAPE_LOWSHELF, 0, true},
    {"HSC", SHAPE_HIGHSHELF, 0, false},        {"HSQ", SHAPE_HIGHSHELF, 0, false},
    {"HS", SHAPE_HIGHSHELF, 0, true},          {"NO", SHAPE_NOTCH, 30, false},
    {"Notch", SHAPE_NOTCH, 30, false},         {"AP", SHAPE_ALLPASS, 0, false},
    {"All pass", SHAPE_ALLPASS, 0, false},
};

static const double USUAL_SLOPE = 0.9; // the cookbook's S, where 1 is 12 dB an octave

// What a line gives; NaN where it is silent.
typedef struct {
    double freq, gain, q, octaves, slope;
    bool has_corner;
} Given;

static bool is_shelf(Shape shape)
{
    return shape == SHAPE_LOWSHELF || shape == SHAPE_HIGHSHELF;
}

static bool read_coefficients(EqLine *line, EqBand *band)
{
    double order = 0;
    double c[2][3] = {0};
    if (!eq_line_take(line, "Order") || !eq_line_number(line, "Order", NULL, &order) ||
        (order != 1 && order != 2) || !eq_line_take(line, "Coefficients"))
        return report_error(line->report, line->number,
                            "only \"IIR Order 1\" and \"IIR Order 2\", with their Coefficients, "
                            "are supported; split it into biquads");
    for (unsigned side = 0; side < 2; side++)
        for (unsigned i = 0; i <= (unsigned)order; i++)
            if (!eq_line_number(line, "each coefficient", NULL, &c[side][i]))
                return false;
    const double a0 = c[1][0];
    *band = (EqBand){.raw = {c[0][0] / a0, c[0][1] / a0, c[0][2] / a0, c[1][1] / a0, c[1][2] / a0}};
    return eq_line_end(line);
}

// Takes the next value. False after an error.
static bool read_value(EqLine *line, Given *given)
{
    double number = 0;
    const Given before = *given;
    if (isnan(before.freq) && eq_line_take(line, "Fc"))
        return eq_line_frequency(line, &given->freq);
    if (isnan(before.gain) && eq_line_take(line, "Gain"))
        return eq_line_number(line, "Gain", "dB", &given->gain);
    const bool has_width = !isnan(before.q) || !isnan(before.octaves);
    if (!has_width && eq_line_take(line, "Q"))
        return eq_line_number(line, "Q", NULL, &given->q);
    if (!has_width && eq_line_take(line, "BW Oct"))
        return eq_line_number(line, "BW Oct", NULL, &given->octaves);
    if (!has_width &&
        eq_line_take(line, "BW/60")) { // the DSP1124P, as Room EQ Wizard's help has it
        const bool fine = eq_line_number(line, "BW/60", NULL, &number);
        given->q = 60 / (number * M_SQRT2);
        return fine;
    }
    // These two only say how the other numbers were arrived at.
    if (eq_line_take(line, "T60 target"))
        return eq_line_number(line, "T60 target", "ms", &number);
    if (line->is_rew && strchr(line->rest, ')') && eq_line_take(line, "(")) {
        line->rest = strchr(line->rest, ')') + 1;
        return true;
    }
    return eq_line_end(line);
}

static void shape_shelf(const Given *given, EqBand *band)
{
    const double a = from_db(band->gain / 2);
    const bool has_width = !isnan(given->slope) || !isnan(given->q);
    double slope = isnan(given->slope) ? USUAL_SLOPE : given->slope / 12;
    if (isnan(given->slope) && !isnan(given->q))
        slope = 1 / ((1 / (given->q * given->q) - 2) / (a + 1 / a) + 1);
    else
        band->q = 1 / sqrt((a + 1 / a) * (1 / slope - 1) + 2);
    if (given->has_corner && has_width)
        band->freq *=
            pow(10, (band->shape == SHAPE_LOWSHELF ? 1 : -1) * fabs(band->gain) / 80 / slope);
}

static bool check_range(const EqLine *line, const char *what, double value, double min, double max)
{
    return (value >= min && value <= max) ||
           report_error(line->report, line->number, "its %s comes to %g; it must be from %g to %g",
                        what, value, min, max);
}

static bool make_band(const EqLine *line, const FilterType *type, const Given *given, EqBand *band)
{
    const bool has_gain = type->shape == SHAPE_PEAKING || is_shelf(type->shape);
    const bool has_width = !isnan(given->q) || !isnan(given->octaves);
    const char *missing = isnan(given->freq)                                     ? "Fc"
                          : has_gain && isnan(given->gain)                       ? "Gain"
                          : !has_width && type->q == 0 && !is_shelf(type->shape) ? "Q or BW Oct"
                                                                                 : NULL;
    if (missing)
        return report_error(line->report, line->number,
                            "a %s filter needs %s; is the file cut short?", type->name, missing);
    if (is_shelf(type->shape) && !isnan(given->octaves))
        return report_error(line->report, line->number, "a shelf takes Q or a slope, not BW Oct");
    if (!has_gain && !isnan(given->gain) && given->gain != 0)
        report_warning(line->report, line->number, "a %s filter has no gain, so that is not used",
                       type->name);

    *band = (EqBand){type->shape, given->freq, has_gain ? given->gain : 0,
                     .q = isnan(given->q) ? type->q : given->q};
    if (is_shelf(type->shape))
        shape_shelf(given, band);
    if (!isnan(given->octaves)) {
        // Room EQ Wizard's Q for a bandwidth is the same at any frequency; Equalizer APO's is not.
        band->q = 1 / (2 * sinh(M_LN2 / 2 * given->octaves));
        band->octaves = line->is_rew || given->octaves < 0.01 ? 0 : given->octaves;
    }
    return check_range(line, "frequency", band->freq, 0.1, HIGHEST_RATE / 2.0) &&
           check_range(line, "gain", band->gain, -120, 40) &&
           check_range(line, "Q", band->q, 0.01, 1000);
}

static const FilterType *read_type(EqLine *line)
{
    for (const FilterType *type = types; type < types + COUNT_OF(types); type++) {
        EqLine after = *line;
        if (eq_line_take(&after, type->name) &&
            (is_shelf(type->shape) || !isdigit((unsigned char)*after.rest))) {
            *line = after;
            return type;
        }
    }
    eq_line_is_over(line);
    report_error(line->report, line->number,
                 "the filter type \"%.*s\" is not supported; use PK, LP, HP, BP, LS, HS, NO or AP, "
                 "or export biquad coefficients",
                 (int)smaller((unsigned)strcspn(line->rest, " \t"), 20), line->rest);
    return NULL;
}

bool eq_filter_read(EqLine *line, EqBand *band)
{
    if (eq_line_take(line, "IIR"))
        return read_coefficients(line, band);
    const FilterType *type = read_type(line);
    if (!type)
        return false;
    Given given = {NAN, NAN, NAN, NAN, NAN, type->has_corner};

    // Room EQ Wizard has types such as "LS Q", whose frequency is the middle of the shelf.
    EqLine ahead = *line;
    const bool is_q_type = eq_line_take(&ahead, "Q") && eq_line_take(&ahead, "Fc");
    if (is_q_type)
        eq_line_take(line, "Q");
    const bool has_slope =
        is_shelf(type->shape) && !eq_line_is_over(line) && isdigit((unsigned char)*line->rest);
    if (has_slope && !eq_line_number(line, "the slope", "dB", &given.slope))
        return false;
    given.has_corner &= has_slope || !(is_q_type || line->is_rew);

    while (!eq_line_is_over(line))
        if (!read_value(line, &given))
            return false;
    return make_band(line, type, &given, band);
}
