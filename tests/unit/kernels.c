// Each kernel of each set against plain C, on every length up to a few vectors, at odd addresses.
#include <complex.h>
#include <string.h>

#include "dsp/base/maths.h"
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
        kernels->raise_peaks(t.out, t.a, t.count);
        EXPECT(t, t.out, fmaxf(0.25F, fabsf(t.a[i])), 1e-12);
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
        kernels->scale_doubles(t.turns, 4, t.count);
        kernels->narrow(t.out, t.turns, 0.125, t.count);
        EXPECT(t, t.out, 0.5 + 1.5 * t.a[i], 3e-7);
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
        kernels->complex_multiply_add(out, x, (SplitIn){t.d, t.d}, t.count);
        EXPECT(t, t.out, (double)t.a[i] * (t.c[i] + t.d[i]) - 2.0 * t.b[i] * t.d[i], 6e-7);
        EXPECT(t, t.out2, 2.0 * t.a[i] * t.d[i] + (double)t.b[i] * (t.c[i] + t.d[i]), 6e-7);
        t.a[0] = t.b[0] = 0;
        kernels->magnitude(t.out, x, t.count);
        EXPECT(t, t.out, hypot((double)t.a[i], t.b[i]), 2e-7);
        kernels->angle(t.out, x, t.count);
        EXPECT(t, t.out, atan2((double)t.b[i], t.a[i]), 5e-7);
    }
}
END_TEST

static double turns_at(const Phases *phases, unsigned i)
{
    return ldexp(
        (double)(int64_t)(phases->each ? phases->each[i] : phases->start + i * phases->step), -64);
}

// Steady or swept by turns, and at or beside 0 in the first sample.
static Phases some_phases(const Case *t, uint64_t *each)
{
    const uint64_t start = (uint64_t[]){0, 2, -2, 1 << 20, 0x9E3779B97F4A7C15}[t->count % 5];
    for (unsigned i = 0; i < t->count; i++)
        each[i] = i ? turns_to_phase(t->turns[i]) : start;
    return (Phases){start, turns_to_phase(pow(t->turns[0], 1 + t->count % 7)),
                    t->count / 2 % 2 ? each : NULL};
}

START_TEST(curves_and_waves)
{
    EACH_CASE(t) {
        uint64_t each[LONGEST];
        const Phases at = some_phases(&t, each);
        kernels->raised_cosine(t.out, 2, -1, 5, 40, t.count);
        EXPECT(t, t.out, 2 - 3 * (0.5 - 0.5 * cos(M_PI * fmin((5 + i) / 40.0, 1))), 2e-6);
        kernels->sine(t.out, &at, -3000, 0.5F, 0.25F, t.count);
        EXPECT(t, t.out, 0.25 + 0.5 * sin(2 * M_PI * (turns_at(&at, i) - 3000 / 360.0)), 3e-7);
        kernels->sine_varying(t.out, &at, t.a, t.b, t.c, t.count);
        EXPECT(t, t.out, t.c[i] + t.b[i] * sin(2 * M_PI * (turns_at(&at, i) + t.a[i] / 360.0)),
               5e-7);
        kernels->phasor((SplitOut){t.out, t.out2}, &at, t.count);
        EXPECT(t, t.out, cos(2 * M_PI * turns_at(&at, i)), 3e-7);
        EXPECT(t, t.out2, sin(2 * M_PI * turns_at(&at, i)), 3e-7);
    }
}
END_TEST

START_TEST(phases)
{
    EACH_CASE(t) {
        uint64_t each[LONGEST + 1];
        double sum = 0.25;
        each[t.count] = kernels->sweep(each, (uint64_t)1 << 62, t.turns, 3, t.count);
        for (unsigned i = 0; i <= t.count; i++) {
            ck_assert_double_eq_tol(remainder(ldexp((double)each[i], -64) - sum, 1), 0, 1e-13);
            sum += 3 * t.turns[i];
        }
    }
}
END_TEST

START_TEST(real_spectra)
{
    EACH_CASE(t) {
        const unsigned half = t.count;
        const float *x = t.floats[0];
        float pairs[2 * LONGEST + 2];
        float packed[2 * LONGEST];
        for (size_t k = 0; k < half; k++) {
            double complex z = 0;
            for (size_t n = 0; n < half; n++)
                z += (x[2 * n] + I * x[2 * n + 1]) * cexp(-2 * M_PI * I * (double)(k * n) / half);
            memcpy(pairs + 2 * k, &(float complex){(float complex)z}, sizeof(float complex));
            t.c[k] = (float)-sin(M_PI * (double)k / half);
            t.d[k] = (float)-cos(M_PI * (double)k / half);
        }
        kernels->unpack_real((SplitOut){t.out, t.out2}, pairs, (SplitIn){t.c, t.d}, half);
        for (unsigned k = 0; k <= half; k++) {
            double complex bin = 0;
            for (unsigned n = 0; n < 2 * half; n++)
                bin += x[n] * cexp(-M_PI * I * k * n / half);
            ck_assert(cabs(t.out[k] + I * t.out2[k] - bin) < 5e-6);
        }
        ck_assert(t.out[half + 1] == UNTOUCHED);
        t.out2[0] = t.out2[half] = 7;
        kernels->pack_real(packed, (SplitIn){t.out, t.out2}, (SplitIn){t.c, t.d}, half);
        for (unsigned i = 0; i < 2 * half; i++)
            ck_assert_double_eq_tol(packed[i], 2 * pairs[i], 1e-5);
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
        uint64_t each[LONGEST];
        Phases at = some_phases(&t, each);
        const double count = fmin(shape.harmonics, 50);
        kernels->pulse(t.out, &at, count, shape.cosine, (float)(1 / count), t.count);
        EXPECT(t, t.out, plain_pulse(turns_at(&at, i), 24000.0 / 51, &shape), 1e-6);
        at.each = each;
        kernels->pulse_varying(t.out, each, freqs, &shape, t.count);
        EXPECT(t, t.out, plain_pulse(turns_at(&at, i), freqs[i], &shape), 1e-6);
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

static Biquad random_biquad(void)
{
    const double a2 = 0.9 * random_sample();
    return (Biquad){random_sample(), random_sample(), random_sample(),
                    0.9 * (1 + a2) * random_sample(), a2};
}

START_TEST(sections)
{
    EACH_CASE(t) {
        const Biquad biquad = random_biquad();
        const Section section = section_design(&biquad);
        Unrolled unrolled;
        SectionState state = {0};
        double wanted[2 * LONGEST + 1];
        section_unroll(&unrolled, &section);
        plain_biquad(wanted, t.turns, &biquad, 2 * t.count);
        wanted[2 * t.count] = t.turns[2 * t.count];
        kernels->section(t.turns, &unrolled, &state, t.count);
        kernels->section(t.turns + t.count, &unrolled, &state, t.count);
        for (unsigned i = 0; i <= 2 * t.count; i++)
            ck_assert_double_eq_tol(t.turns[i], wanted[i], 1e-10);
    }
}
END_TEST

enum { MOST_STAGES = 24, CALLS = 2 };

// Two calls, of any number of stages and planes, with the joint anywhere or nowhere.
static void check_cascade(const Case *t, unsigned stages, unsigned joint, unsigned planes)
{
    const unsigned count = CALLS * t->count;
    double terms[TERM_COUNT][MOST_STAGES] = {0};
    double states[CASCADE_PLANES][2 * MOST_STAGES] = {0};
    double got[CASCADE_PLANES][CALLS * LONGEST + 1];
    double wanted[CASCADE_PLANES][CALLS * LONGEST + 1];
    for (unsigned i = 0; i <= count; i++)
        for (unsigned p = 0; p < CASCADE_PLANES; p++)
            got[p][i] = wanted[p][i] = random_sample();
    for (unsigned stage = 0; stage < stages; stage++) {
        Biquad biquad = random_biquad();
        biquad.b0 = 1;
        for (unsigned term = 0; term < TERM_COUNT; term++)
            terms[term][stage] = section_design(&biquad).terms[term];
        for (unsigned p = 0; p < planes; p++) {
            for (unsigned i = 0; stage == joint && i < count; i++)
                wanted[p][i] = wanted[p][i] * t->turns[i] + (p ? 0 : t->turns[i + 1]);
            plain_biquad(wanted[p], wanted[p], &biquad, count);
        }
    }
    CascadeRun run = {terms[0], MOST_STAGES, 0, stages, planes, .joint = joint};
    for (unsigned at = 0; at < count; at += t->count) {
        for (unsigned p = 0; p < planes; p++) {
            run.states[p] = states[p];
            run.samples[p] = got[p] + at;
        }
        run.weights = joint < stages ? t->turns + at : NULL;
        run.added[0] = t->turns + at + 1;
        kernels->cascade(&run, t->count);
    }
    double error = 0;
    for (unsigned i = 0; i <= count; i++)
        for (unsigned p = 0; p < CASCADE_PLANES; p++)
            error += fabs(got[p][i] - wanted[p][i]) / (1 + fabs(wanted[p][i]));
    ck_assert_double_lt(error, 1e-7);
}

START_TEST(cascades)
{
    EACH_CASE(t) {
        for (unsigned stages = 1; stages <= 17; stages++)
            check_cascade(&t, stages, (t.count + stages) % (stages + 1),
                          1 + (t.count / 3 + stages) % CASCADE_PLANES);
    }
}
END_TEST

START_TEST(section_changes)
{
    EACH_CASE(t) {
        double fed[LONGEST];
        double old[LONGEST];
        double fresh[LONGEST];
        const double kept = t.count % 2 ? 1 : 0.25;
        for (unsigned i = 0; i < t.count; i++)
            t.a[i] = fabsf(t.a[i]);
        kernels->change_weights(&(ChangeWeights){fed, old, fresh}, t.a, kept, 3, t.count);
        kernels->weigh(fresh, fresh, fed, NULL, t.count);
        kernels->weigh(old, old, t.turns, fresh, t.count);
        for (unsigned i = 0; i < t.count; i++) {
            ck_assert_double_eq_tol(fed[i], kept + (1 - kept) * t.a[i], 1e-14);
            ck_assert_double_eq_tol(old[i], (1.0 - t.a[i]) * 3 * t.turns[i] + t.a[i], 1e-14);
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

static double plain_lagrange(const LineRead *line, const Reach *reach, double delay, unsigned i)
{
    const double v = clip(delay * reach->scale, reach->least, reach->most);
    const int newest = (int)fmax(floor(v) - floor((reach->points - 1) / 2.0), reach->nearest);
    const unsigned row = (line->row - newest + (line->width == 1 ? i : 0)) & line->mask;
    double taps[LAGRANGE_MOST];
    for (int j = 0; j < (int)reach->points; j++) {
        taps[j] = 1;
        for (int k = 0; k < (int)reach->points; k++)
            taps[j] *= k == j ? 1 : (v - newest - k) / (j - k);
    }
    return plain_fir(line->samples + row * line->width + (line->width == 1 ? 0 : i), taps,
                     reach->points, line->width);
}

// From standing still to leaping about, either way, so that both kinds of fetch are used.
START_TEST(interpolation)
{
    enum { BEFORE = 16 + LAGRANGE_MOST };
    static const float slopes[] = {0, 0.01F, -0.05F, 0.07F, -0.13F, 0.3F, -1, 5};
    static float memory[(BEFORE + 128) * LONGEST];
    random_samples(memory, COUNT_OF(memory));
    memcpy(memory, memory + 128, BEFORE * sizeof(float)); // as History keeps it
    EACH_CASE(t) {
        const unsigned width = t.count % 5 ? 1 : t.count;
        const LineRead line = {memory + BEFORE * width, 127, 20, width};
        const Reach reach = {2 + t.count % 7, 2, t.count % 2 ? 1 : 1.1, 2,
                             t.count % 3 ? 60.5 : 60.1};
        uint32_t newest[LONGEST];
        const Places places = {newest, t.b};
        for (const float *slope = slopes; slope < slopes + COUNT_OF(slopes); slope++) {
            for (unsigned i = 0; i < t.count; i++)
                t.turns[i] = t.a[i] = 30 + t.c[0] + *slope * (float)i + t.c[i] * *slope;
            t.turns[t.count - 1] = t.a[t.count - 1] = t.count % 4 ? NAN : 1e30F;
            kernels->locate(places, &reach, t.turns, t.count);
            kernels->lagrange(t.out, &line, places, reach.points, t.count);
            EXPECT(t, t.out, plain_lagrange(&line, &reach, t.turns[i], i), 2e-6);
            kernels->locate_signal(places, &reach, t.a, t.count);
            kernels->lagrange(t.out, &line, places, reach.points, t.count);
            EXPECT(t, t.out, plain_lagrange(&line, &reach, t.turns[i], i), 2e-6);
        }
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
                                real_spectra,
                                sections,
                                cascades,
                                section_changes,
                                filters_of_finite_length,
                                interpolation};
    TCase *tests = tcase_create("against plain C");
    for (size_t i = 0; i < COUNT_OF(all); i++)
        add_for_each_kernel_set(tests, all[i]);
    suite_add_tcase(suite, tests);
}
