// Each kernel of each set against plain C, on every length up to a few vectors, at odd addresses.
#include <string.h>

#include "dsp/design/maths.h"
#include "tests/unit/unit.h"

enum { LONGEST = 53, ROOM = 160, PAST = 24 };
static const float UNTOUCHED = 12345;

typedef struct {
    unsigned count;
    float *a, *b, *c, *d; // random, with a past
    double *turns;        // random in (-1/2, 1/2)
    float *out, *out2;
    float floats[6][ROOM];
    double doubles[ROOM];
} Case;

static bool next_case(Case *t)
{
    const unsigned skew = ++t->count % 7;
    float **const arrays[] = {&t->a, &t->b, &t->c, &t->d, &t->out, &t->out2};
    for (unsigned k = 0; k < COUNT_OF(arrays); k++) {
        for (unsigned i = 0; i < ROOM; i++)
            t->floats[k][i] = k < 4 ? random_sample() : UNTOUCHED;
        *arrays[k] = t->floats[k] + PAST + skew + k;
    }
    for (unsigned i = 0; i < ROOM; i++)
        t->doubles[i] = random_sample() / 2.0;
    t->turns = t->doubles + skew;
    return t->count <= LONGEST;
}

#define EACH_CASE(t) \
    use_kernels(_i); \
    for (Case t = {0}; next_case(&(t));)

// `wanted` is an expression in i.
#define EXPECT(t, got, wanted, tolerance)                                   \
    do {                                                                    \
        for (unsigned i = 0; i < (t).count; i++)                            \
            ck_assert_double_eq_tol((got)[i], wanted, tolerance);           \
        ck_assert((got)[-1] == UNTOUCHED && (got)[(t).count] == UNTOUCHED); \
    } while (0)

START_TEST(arithmetic)
{
    EACH_CASE(t) {
        kernels->fill(t.out, 0.25F, t.count);
        EXPECT(t, t.out, 0.25, 1e-12);
        kernels->add(t.out, t.a, t.b, t.count);
        EXPECT(t, t.out, (double)t.a[i] + t.b[i], 2e-7);
        kernels->scale(t.out, t.a, 0.3F, t.count);
        kernels->scale_add(t.out, t.b, -2, t.count);
        EXPECT(t, t.out, 0.3 * t.a[i] - 2.0 * t.b[i], 4e-7);
        kernels->multiply(t.out, t.a, t.b, t.count);
        kernels->multiply_add(t.out, t.c, t.d, t.count);
        EXPECT(t, t.out, (double)t.a[i] * t.b[i] + (double)t.c[i] * t.d[i], 2e-7);
        kernels->blend(t.out, t.a, t.b, t.c, t.count);
        EXPECT(t, t.out, t.a[i] + t.c[i] * ((double)t.b[i] - t.a[i]), 4e-7);
        kernels->widen(t.turns, t.a, 3, 1, t.count);
        kernels->narrow(t.out, t.turns, t.count);
        EXPECT(t, t.out, 1 + 3.0 * t.a[i], 3e-7);
    }
}
END_TEST

START_TEST(sanitizing_and_measuring)
{
    EACH_CASE(t) {
        t.a[t.count / 2] = t.count % 2 ? NAN : -INFINITY;
        t.a[t.count / 3] = -1.5F;
        Level level = {0};
        Level plain = {0};
        kernels->sanitize(t.out, t.a, 0.5F, t.count);
        kernels->measure(&level, t.a, t.count);
        EXPECT(t, t.out, isfinite(t.a[i]) ? clip(t.a[i], -0.5, 0.5) : 0, 1e-12);
        for (unsigned i = 0; i < t.count; i++) {
            const float x = isfinite(t.a[i]) ? fabsf(t.a[i]) : 0;
            plain =
                (Level){fmaxf(plain.peak, x), plain.clips + (x >= 1), plain.energy + (double)x * x};
        }
        ck_assert(level.peak == plain.peak && level.clips == plain.clips);
        ck_assert_double_eq_tol(level.energy, plain.energy, 1e-12);
    }
}
END_TEST

START_TEST(complex_numbers)
{
    EACH_CASE(t) {
        const SplitIn x = {t.a, t.b};
        const SplitOut out = {t.out, t.out2};
        float pairs[2 * LONGEST + 1];
        pairs[2 * t.count] = UNTOUCHED;
        kernels->interleave(pairs, x, t.count);
        ck_assert(pairs[2 * t.count - 2] == t.a[t.count - 1] && pairs[1] == t.b[0] &&
                  pairs[2 * t.count] == UNTOUCHED);
        kernels->deinterleave(out, pairs, 2, t.count);
        EXPECT(t, t.out, 2 * t.a[i], 1e-12);
        EXPECT(t, t.out2, 2 * t.b[i], 1e-12);
        kernels->complex_multiply(out, x, (SplitIn){t.c, t.d}, t.count);
        EXPECT(t, t.out, (double)t.a[i] * t.c[i] - (double)t.b[i] * t.d[i], 2e-7);
        EXPECT(t, t.out2, (double)t.a[i] * t.d[i] + (double)t.b[i] * t.c[i], 2e-7);
        t.a[0] = t.b[0] = 0;
        kernels->magnitude(t.out, x, t.count);
        EXPECT(t, t.out, hypot((double)t.a[i], t.b[i]), 2e-7);
        kernels->angle(t.out, x, t.count);
        EXPECT(t, t.out, atan2((double)t.b[i], t.a[i]), 5e-7);
    }
}
END_TEST

START_TEST(curves_and_waves)
{
    EACH_CASE(t) {
        kernels->raised_cosine(t.out, 2, -1, 5, 40, t.count);
        EXPECT(t, t.out, 2 - 3 * (0.5 - 0.5 * cos(M_PI * fmin((5 + i) / 40.0, 1))), 2e-6);
        kernels->sine(t.out, t.turns, t.a, t.b, t.c, t.count);
        EXPECT(t, t.out, t.c[i] + t.b[i] * sin(2 * M_PI * (t.turns[i] + t.a[i] / 360.0)), 5e-7);
        kernels->phasor((SplitOut){t.out, t.out2}, t.turns, t.count);
        EXPECT(t, t.out, cos(2 * M_PI * t.turns[i]), 3e-7);
        EXPECT(t, t.out2, sin(2 * M_PI * t.turns[i]), 3e-7);
    }
}
END_TEST

START_TEST(phases)
{
    EACH_CASE(t) {
        double steady[LONGEST];
        double swept[LONGEST];
        double sum = 0.25;
        const uint64_t quarter = (uint64_t)1 << 62;
        const uint64_t end = kernels->phase_steady(steady, quarter, -0.37, t.count);
        kernels->phase_swept(swept, quarter, t.turns, 3, t.count);
        for (unsigned i = 0; i < t.count; i++) {
            ck_assert_double_eq_tol(remainder(steady[i] - (0.25 - 0.37 * i), 1), 0, 1e-13);
            ck_assert_double_eq_tol(remainder(swept[i] - sum, 1), 0, 1e-13);
            ck_assert(fabs(steady[i]) <= 0.5 && fabs(swept[i]) <= 0.5);
            sum += 3 * t.turns[i];
        }
        ck_assert_double_eq_tol(remainder(ldexp((double)end, -64) - (0.25 - 0.37 * t.count), 1), 0,
                                1e-13);
    }
}
END_TEST

static double plain_pulse(double turns, double freq, const PulseShape *shape)
{
    const double n = fmin(shape->harmonics, shape->rate / (2 * fmax(fabs(freq), 1)) - 1);
    double sum = 0;
    for (unsigned k = 1; k < n + 1; k++)
        sum += fmin(n - k + 1, 1) * (shape->cosine ? cos : sin)(2 * M_PI * k * turns);
    return shape->normalize ? sum / fmax(n, 1) : sum;
}

START_TEST(pulses)
{
    EACH_CASE(t) {
        const PulseShape shape = {48000, t.count % 3 ? 48000 : 7.5, t.count % 2, true};
        double freqs[LONGEST];
        for (unsigned i = 0; i < t.count; i++)
            freqs[i] = 30000 * pow(t.a[i], 3);
        t.turns[0] = t.count % 4 ? 0 : 1e-13; // at and beside 0/0
        kernels->pulse(t.out, t.turns, 333, &shape, t.count);
        EXPECT(t, t.out, plain_pulse(t.turns[i], 333, &shape), 1e-6);
        kernels->pulse_swept(t.out, t.turns, freqs, &shape, t.count);
        EXPECT(t, t.out, plain_pulse(t.turns[i], freqs[i], &shape), 1e-6);
    }
}
END_TEST

START_TEST(noise_is_the_same_in_any_piece_and_set)
{
    EACH_CASE(t) {
        float single[LONGEST];
        kernels->noise(t.out, 7, UINT32_MAX - 9, t.count);
        ck_assert(kernels_choose("baseline"));
        for (unsigned i = 0; i < t.count; i++)
            kernels->noise(single + i, 7, UINT32_MAX - 9 + i, 1);
        use_kernels(_i);
        EXPECT(t, t.out, single[i], 1e-12);
    }
}
END_TEST

static void plain_biquad(double *y, const double *x, const Biquad *b, unsigned count)
{
    double past[4] = {0};
    for (unsigned i = 0; i < count; i++) {
        const double in = x[i];
        y[i] = b->b0 * in + b->b1 * past[0] + b->b2 * past[1] - b->a1 * past[2] - b->a2 * past[3];
        memcpy(past, (double[]){in, past[0], y[i], past[2]}, sizeof past);
    }
}

START_TEST(sections)
{
    EACH_CASE(t) {
        const double a2 = 0.99 * t.a[0];
        const Biquad biquad = {t.b[0], t.b[1], t.b[2], 0.99 * (1 + a2) * t.a[1], a2};
        Section section;
        SectionState state = {0};
        double wanted[2 * LONGEST + 1];
        section_design(&section, &biquad);
        plain_biquad(wanted, t.turns, &biquad, 2 * t.count);
        wanted[2 * t.count] = t.turns[2 * t.count];
        kernels->section(t.turns, &section, &state, t.count);
        kernels->section(t.turns + t.count, &section, &state, t.count);
        for (unsigned i = 0; i <= 2 * t.count; i++)
            ck_assert_double_eq_tol(t.turns[i], wanted[i], 1e-10);
    }
}
END_TEST

START_TEST(section_changes)
{
    EACH_CASE(t) {
        double fed[LONGEST];
        double mixed[LONGEST];
        for (unsigned i = 0; i < t.count; i++) {
            t.a[i] = fabsf(t.a[i]);
            mixed[i] = t.b[i];
        }
        kernels->change_feed(fed, t.turns, 0.25, t.a, t.count);
        kernels->change_mix(mixed, 3, fed, 0.25, t.a, t.count);
        for (unsigned i = 0; i < t.count; i++) {
            ck_assert_double_eq_tol(fed[i], t.turns[i] * (0.25 + 0.75 * t.a[i]), 1e-14);
            ck_assert_double_eq_tol(mixed[i], (1.0 - t.a[i]) * 3 * t.b[i] + t.a[i] * t.turns[i],
                                    1e-14);
        }
    }
}
END_TEST

static double plain_fir(const float *in, const double *taps, unsigned count, size_t stride)
{
    double sum = 0;
    for (size_t j = 0; j < count; j++)
        sum += taps[j] * *(in - j * stride);
    return sum;
}

START_TEST(filters_of_finite_length)
{
    EACH_CASE(t) {
        const unsigned taps = 1 + t.count % PAST;
        kernels->fir(t.out, t.a, t.turns, taps, t.count);
        EXPECT(t, t.out, plain_fir(t.a + i, t.turns, taps, 1), 3e-7);
        ck_assert_double_eq_tol(kernels->fir_once(t.a, t.turns, taps),
                                plain_fir(t.a, t.turns, taps, 1), 1e-13);
    }
}
END_TEST

static double plain_lagrange(const LagrangeRead *read, double delay, unsigned i)
{
    const double v = clip(delay * read->scale, read->least, read->most);
    const int newest = (int)fmax(floor(v) - floor((read->points - 1) / 2.0), read->nearest);
    const unsigned row = (read->row - newest + (read->width == 1 ? i : 0)) & read->mask;
    double taps[LAGRANGE_MOST];
    for (int j = 0; j < (int)read->points; j++) {
        taps[j] = 1;
        for (int k = 0; k < (int)read->points; k++)
            taps[j] *= k == j ? 1 : (v - newest - k) / (j - k);
    }
    return plain_fir(read->samples + row * read->width + (read->width == 1 ? 0 : i), taps,
                     read->points, read->width);
}

START_TEST(interpolation)
{
    static float memory[(LAGRANGE_MOST + 128) * LONGEST];
    random_samples(memory, COUNT_OF(memory));
    EACH_CASE(t) {
        const unsigned width = t.count % 2 ? 1 : t.count;
        const LagrangeRead read = {
            memory + LAGRANGE_MOST * width, 127, 20, width, 2 + t.count / 2 % 7, 2, 150, 2, 60.5};
        t.turns[t.count / 2] = t.count % 3 ? NAN : 1e30;
        kernels->lagrange(t.out, &read, t.turns, t.count);
        EXPECT(t, t.out, plain_lagrange(&read, t.turns[i], i), 2e-6);
    }
}
END_TEST

void add_kernel_tests(Suite *suite)
{
    const TTest *const all[] = {arithmetic,
                                sanitizing_and_measuring,
                                complex_numbers,
                                curves_and_waves,
                                phases,
                                pulses,
                                noise_is_the_same_in_any_piece_and_set,
                                sections,
                                section_changes,
                                filters_of_finite_length,
                                interpolation};
    TCase *tests = tcase_create("against plain C");
    for (size_t i = 0; i < COUNT_OF(all); i++)
        add_for_each_kernel_set(tests, all[i]);
    suite_add_tcase(suite, tests);
}
