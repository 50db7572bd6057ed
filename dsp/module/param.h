// A parameter: its constant description, and its value in one module.
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "dsp/base/setting.h"
#include "dsp/module/input.h"

typedef enum { NUMBER, COUNT, SWITCH, CHOICE, GROUP, PATH } ParamType;

typedef enum {
    SINGLE,
    EACH,         // one number for all channels, or one for each
    LIST,         // `length` numbers, or any number if that is 0; of a GROUP, a list of groups
    LIST_OF_EACH, // a row for each item
    TABLE,        // rows with a number for each channel; a flat list is one row
} ParamShape;

// A Param's flags.
enum {
    STRUCTURAL = 1 << 0, // shapes the graph, so only the file sets it
    READ_ONLY = 1 << 1,
    SIGNAL = 1 << 2,         // a source can drive it
    COMPLEX_SIGNAL = 1 << 3, // and that source may be complex
    OF_RATE = 1 << 4,        // `max`, and a negative `min`, are fractions of the sample rate
    PLANNED_RANGE = 1 << 5,  // the module's plan() sets the range
    LOGARITHMIC = 1 << 6,    // a fader moves it by ratios
    PRECISE = 1 << 7,        // a float is too coarse for it
    FRACTIONAL = 1 << 8,     // a COUNT that need not be whole
    RAGGED = 1 << 9,         // a TABLE of rows of any length; short ones get zeros in front
    DECIBELS = 1 << 10,      // a gain in dB, or a level
    IN_DBFS = 1 << 11,       // with DECIBELS: 0 is full scale
    CONSTANT = 1 << 12,      // with READ_ONLY: it follows from the file, and is no measurement
    HAS_PARTS = 1 << 13,     // its numbers are parameters of their own too, so it needs no control
};

// What a parameter is for, where code outside its module must know. A table has each at most once.
typedef enum {
    PURPOSE_NONE,
    PURPOSE_UNIT,   // a choice that says what the module's times are counted in
    PURPOSE_VOLUME, // the gain of the whole module, in dB
    PURPOSE_MODE,   // a choice that decides which later ones in its table are used: see `used_with`
    PURPOSE_PEAK,   // a reading of each channel's peak level
    PURPOSE_LOWER_EDGE, // of a band of frequencies
    PURPOSE_UPPER_EDGE,
    PURPOSE_SPLITS,       // rising frequencies, at each of which two outputs meet
    PURPOSE_BOOST,        // a filter's gain in dB at its frequency
    PURPOSE_FREQUENCY,    // of a generator, or where a filter acts
    PURPOSE_BANDS,        // a list of groups, each a filter
    PURPOSE_PREAMP,       // dB that add to the volume
    PURPOSE_COEFFS_RATE,  // the sample rate that the bands' raw coefficients are for
    PURPOSE_FILTER_FILE,  // a path to filters as text; its table has the three above as well
    PURPOSE_IMPULSE_FILE, // a path to an impulse response
    PURPOSE_COUNT,
} Purpose;

typedef struct Value Value;

// For parameters that depend on each other. `group` is the array of values that holds them.
typedef struct {
    // After a write: brings the others into line.
    void (*follow)(Value *group, const Value *written, double rate);
    // Why it cannot be set as things stand, or NULL.
    const char *(*why_idle)(const Value *group);
    // Why the result of a write cannot stand, or NULL.
    const char *(*why_wrong)(const Value *group);
    // Do other values decide it? Then it is not saved.
    bool (*is_derived)(const Value *group, const Value *value);
} Rules;

typedef struct Param {
    const char *name;
    ParamType type;
    ParamShape shape;
    unsigned flags;
    Purpose purpose;
    InputRole role;     // of a SIGNAL that drives it
    unsigned used_with; // a bit for each choice of the mode that uses it; 0 for all
    unsigned length;
    const char *unit;
    double initial, min, max;
    double low, high;            // a fader's range; all of min to max if these are equal
    const char *initial_text;    // for the manual, where plan() decides the default
    const char *const *choices;  // ends with NULL
    const struct Param *members; // of a GROUP
    unsigned member_count;
    const Rules *rules;
    const char *metric; // the name of a reading in /weft/metrics, or NULL
    const char *help;
} Param;

struct Value {
    const Param *param;
    const Setting *given; // NULL if the file leaves it at its default
    bool absent;          // this module, as configured, does not have it
    double *numbers;      // rows * columns; a switch is 0 or 1, and a choice its index
    unsigned rows, columns;
    unsigned *signals; // for each row: the module's source that drives it, or 0
    Value *members;    // of a GROUP: member_count for each row
    const char *unit;
    double min, max, low, high;
    double min_ever, max_ever; // the widest at any sample rate; 0 and 0 if the rate has no say
    double rate;       // of coefficients that are for another sample rate than the chain's; else 0
    uint32_t checksum; // of a PATH: of what its file holds
};

static inline double number(const Value *value)
{
    return value->numbers[0];
}

static inline double number_at(const Value *value, unsigned row, unsigned column)
{
    return value->numbers[(size_t)row * value->columns + column];
}

// Of a COUNT or a CHOICE.
static inline unsigned whole(const Value *value)
{
    return (unsigned)value->numbers[0];
}

static inline bool is_on(const Value *value)
{
    return value->numbers[0] != 0;
}

static inline size_t value_size(const Value *value)
{
    return (size_t)value->rows * value->columns;
}

static inline Value *value_members(const Value *group, unsigned row)
{
    return group->members + (size_t)row * group->param->member_count;
}

static inline bool param_is_live(const Param *param)
{
    return !(param->flags & (STRUCTURAL | READ_ONLY));
}

static inline bool param_is_per_channel(const Param *param)
{
    return param->shape != SINGLE && param->shape != LIST && !(param->flags & RAGGED);
}

// The parameter of a table that has this purpose, or NULL.
const Param *param_for(const Param *params, unsigned count, Purpose purpose);

unsigned param_choice_count(const Param *param);

// The index of a choice, in any letter case, or -1.
int param_find_choice(const Param *param, const char *name);

// The nearest number that the value can hold.
double value_fit(const Value *value, double number);

// A fader's position, 0 to 1, to a number from `low` to `high` on the parameter's curve, and back.
double param_from_position(const Param *param, double low, double high, double position);
double param_to_position(const Param *param, double low, double high, double number);
