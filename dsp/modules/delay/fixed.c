#include "dsp/modules/delay/fixed.h"

#include "dsp/base/maths.h"
#include "dsp/design/fixed_point.h"

enum {
    INPUT,
    PRODUCT,
    POLY_PRODUCT,
    POLY_ACCUMULATOR,
    POLY_MULTIPLICAND,
    ACCUMULATOR,
    OUTPUT,
    TYPE_COUNT,
    COEFFICIENTS = TYPE_COUNT,
    DELAY_FRACTION,
    ROUNDING,
    SATURATE,
};

enum { FLOAT_BITS = 24, MOST_BITS = 64 }; // a wire holds 24 bits exactly

#define BITS .type = COUNT, .flags = STRUCTURAL, .unit = "bits"
#define TYPE BITS, .shape = LIST, .length = 2, .min = -64, .max = 96

// clang-format off
const Param fixed_params[FIXED_PARAM_COUNT] = {
    [INPUT] = {.name = "input", TYPE, .initial_text = "16, 15",
        .help = "Word and fraction bits; samples enter rounded to nearest and saturated"},
    [PRODUCT] = {.name = "product", TYPE, .initial_text = "as input",
        .help = "A sample times a coefficient"},
    [POLY_PRODUCT] = {.name = "polyProduct", TYPE, .initial_text = "as input",
        .help = "farrow: the polynomial so far, times the fraction"},
    [POLY_ACCUMULATOR] = {.name = "polyAccumulator", TYPE, .initial_text = "as input",
        .help = "farrow: the polynomial so far"},
    [POLY_MULTIPLICAND] = {.name = "polyMultiplicand", TYPE, .initial_text = "as input",
        .help = "farrow: the same, as it enters the multiplier"},
    [ACCUMULATOR] = {.name = "accumulator", TYPE, .initial_text = "as product",
        .help = "The sum of products"},
    [OUTPUT] = {.name = "output", TYPE, .initial_text = "as accumulator", .help = "The result"},
    [COEFFICIENTS] = {.name = "coefficients", BITS, .shape = LIST, .min = -64, .max = 96,
        .initial_text = "the input's word",
        .help = "Word bits, scaled for the best precision; or word and fraction bits"},
    [DELAY_FRACTION] = {.name = "delayFraction", BITS, .initial = 8, .max = 52,
        .help = "Kept of the delay's fraction; the rest is cut off"},
    [ROUNDING] = {.name = "rounding", .type = CHOICE, .flags = STRUCTURAL,
        .choices = rounding_names, .help = "For every cast"},
    [SATURATE] = {.name = "saturate", .type = SWITCH, .flags = STRUCTURAL,
        .help = "On overflow; otherwise wrap"},
};
// clang-format on

typedef struct {
    int64_t *values;
    int fraction;
} Table;

struct Fixed {
    FixedType types[TYPE_COUNT];
    Casting casting;
    int delay_fraction;
    Table
        *tables; // fir: one. farrow: a matrix for each place that the point can have in the kernel
};

static void inherit(Value *value, const Value *from)
{
    for (unsigned i = 0; !value->given && i < value->columns; i++)
        value->numbers[i] = from->numbers[i];
}

bool fixed_plan(Value *values, const Module *module, Report *report)
{
    if (!values[INPUT].given) {
        values[INPUT].numbers[0] = 16;
        values[INPUT].numbers[1] = 15;
    }
    for (unsigned i = PRODUCT; i <= POLY_MULTIPLICAND; i++)
        inherit(&values[i], &values[INPUT]);
    inherit(&values[ACCUMULATOR], &values[PRODUCT]);
    inherit(&values[OUTPUT], &values[ACCUMULATOR]);
    inherit(&values[COEFFICIENTS], &values[INPUT]);

    for (unsigned i = 0; i <= COEFFICIENTS; i++) {
        const int most = i == INPUT || i == OUTPUT ? FLOAT_BITS : MOST_BITS;
        if (number(&values[i]) >= 2 && number(&values[i]) <= most && values[i].columns <= 2)
            continue;
        if (!values[i].given)
            return report_error(report, module->line,
                                "the accumulator is too wide to be the output; add an \"output\" "
                                "of at most 24 bits to \"fixed\", such as output = [16, 15];");
        return report_error(report, line_of(module, &values[i]),
                            "\"%s\" is [word bits, fraction bits], with a word of 2 to %d bits",
                            values[i].param->name, most);
    }
    return true;
}

static bool make_table(Table *table, const double *exact, size_t count, const Value *coefficients,
                       Arena *arena)
{
    FixedType type = {.word = (int)number(coefficients)};
    table->values = ARENA_NEW(arena, int64_t, count);
    if (!table->values)
        return false;
    table->fraction = type.fraction = coefficients->columns == 2
                                          ? (int)coefficients->numbers[1]
                                          : fixed_best_fraction(exact, count, type.word);
    for (size_t i = 0; i < count; i++)
        table->values[i] = fixed_from(exact[i], type);
    return true;
}

Fixed *fixed_create(const Value *values, const Reader *reader, Arena *arena)
{
    const size_t length = reader->length;
    const unsigned matrices = reader->kind == FARROW ? (reader->length + 1) / 2 : 0;
    Fixed *fixed = ARENA_NEW(arena, Fixed, 1);
    Table *tables = ARENA_NEW(arena, Table, larger(matrices, 1));
    if (!tables)
        return NULL;
    *fixed = (Fixed){.casting = {(Rounding)whole(&values[ROUNDING]), is_on(&values[SATURATE])},
                     .delay_fraction = (int)number(&values[DELAY_FRACTION]),
                     .tables = tables};
    for (unsigned i = 0; i < TYPE_COUNT; i++)
        fixed->types[i] = (FixedType){(int)values[i].numbers[0], (int)values[i].numbers[1]};

    if (reader->kind == FIR &&
        !make_table(tables, reader->table, reader->arms * length, &values[COEFFICIENTS], arena))
        return NULL;
    for (unsigned i = 0; i < matrices; i++) {
        double matrix[MAX_LAGRANGE * MAX_LAGRANGE];
        farrow_matrix(matrix, reader->length, i);
        if (!make_table(&tables[i], matrix, length * length, &values[COEFFICIENTS], arena))
            return NULL;
    }
    return fixed;
}

double fixed_truncate(const Fixed *fixed, double steps)
{
    return ldexp(floor(ldexp(steps, fixed->delay_fraction)), -fixed->delay_fraction);
}

static Exact cast(const Fixed *fixed, Exact x, unsigned type)
{
    return fixed_cast(x, fixed->types[type], fixed->casting);
}

// Both terms are cast to the type, and so is their sum.
static Exact add_in(const Fixed *fixed, Exact a, Exact b, unsigned type)
{
    const Exact sum = {cast(fixed, a, type).bits + cast(fixed, b, type).bits,
                       fixed->types[type].fraction};
    return cast(fixed, sum, type);
}

static Exact weighted_sum(const Fixed *fixed, const float *newest, size_t stride, Table weights,
                          unsigned count)
{
    const FixedType input = fixed->types[INPUT];
    Exact sum = {0};
    for (size_t j = 0; j < count; j++) {
        const Exact x = {fixed_from(*(newest - j * stride), input), input.fraction};
        const Exact product = exact_product(x, (Exact){weights.values[j], weights.fraction});
        sum = add_in(fixed, sum, cast(fixed, product, PRODUCT), ACCUMULATOR);
    }
    return sum;
}

static Table row_of(Table table, size_t row, unsigned length)
{
    return (Table){table.values + row * length, table.fraction};
}

static Exact horner(const Fixed *fixed, Reading reading, Exact fraction, const float *newest,
                    size_t stride)
{
    const Table matrix = fixed->tables[(unsigned)reading.position];
    Exact p = {0};
    for (unsigned power = reading.length; power-- > 0;) {
        const Exact z = weighted_sum(fixed, newest, stride, row_of(matrix, power, reading.length),
                                     reading.length);
        const Exact product = exact_product(cast(fixed, p, POLY_MULTIPLICAND), fraction);
        p = add_in(fixed, cast(fixed, product, POLY_PRODUCT), z, POLY_ACCUMULATOR);
    }
    return p;
}

float fixed_read(const Fixed *fixed, Reading reading, const float *newest, size_t stride)
{
    const int bits = fixed->delay_fraction;
    const int64_t fraction = (int64_t)ldexp(reading.position - floor(reading.position), bits);
    int64_t line[2] = {((int64_t)1 << bits) - fraction, fraction};
    Exact y;
    if (reading.kind == FARROW)
        y = horner(fixed, reading, (Exact){fraction, bits}, newest, stride);
    else if (reading.kind == FIR)
        y = weighted_sum(fixed, newest, stride,
                         row_of(fixed->tables[0], reading.arm, reading.length), reading.length);
    else
        y = weighted_sum(fixed, newest, stride, (Table){line, bits}, 2);
    y = cast(fixed, y, OUTPUT);
    return (float)ldexp((double)y.bits, -y.fraction);
}
