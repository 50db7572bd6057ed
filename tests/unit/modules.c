// The six core modules, through the engine, against their formulas in double.
#include <complex.h>
#include <stdlib.h>
#include <string.h>

#include "dsp/base/maths.h"
#include "dsp/design/biquad.h"
#include "tests/unit/unit.h"

enum { N = 3000 };

static float in[2][N], out[2][N];
static double wanted[2][N];

static double sample(unsigned channel, long n)
{
    return n < 0 ? 0 : in[channel][n];
}

static void expect(Rig rig, double limit_db)
{
    rig_run(&rig, in[0], out[0], N);
    for (unsigned i = 0; i < rig.setup.store->chain->output.format.channels; i++)
        ck_assert_double_lt(error_db(out[i], wanted[i], N), limit_db);
    rig_close(&rig);
}

static void begin(int kernel_set)
{
    use_kernels(kernel_set);
    random_samples(in[0], N);
    random_samples(in[1], N);
}

START_TEST(modulate_restarts_in_each_block)
{
    begin(_i);
    for (unsigned n = 0; n < N; n++) {
        const double complex y =
            (in[0][n] + I * in[1][n]) * cexp(2 * M_PI * I * -2.6 * (n % 48) / 48);
        wanted[0][n] = creal(y);
        wanted[1][n] = cimag(y);
    }
    expect(rig_open(48000, 2,
                    "{type = \"complex\"}, {type = \"modulate\"; size = 48; modBin = -2.6},"
                    "{type = \"real\"; part = \"both\"}"),
           -110);
}
END_TEST

// The Audio EQ Cookbook as it is written: b0 b1 b2 a0 a1 a2.
static void cookbook(double c[6], unsigned shape, double w, double q, double gain)
{
    const double a = pow(10, gain / 40);
    const double k = cos(w);
    const double alpha = sin(w) / (2 * q);
    const double r = 2 * sqrt(a) * alpha;
    const double all[][6] = {
        {(1 - k) / 2, 1 - k, (1 - k) / 2, 1 + alpha, -2 * k, 1 - alpha},
        {(1 + k) / 2, -1 - k, (1 + k) / 2, 1 + alpha, -2 * k, 1 - alpha},
        {alpha, 0, -alpha, 1 + alpha, -2 * k, 1 - alpha},
        {1, -2 * k, 1, 1 + alpha, -2 * k, 1 - alpha},
        {1 - alpha, -2 * k, 1 + alpha, 1 + alpha, -2 * k, 1 - alpha},
        {1 + alpha * a, -2 * k, 1 - alpha * a, 1 + alpha / a, -2 * k, 1 - alpha / a},
        {a * (a + 1 - (a - 1) * k + r), 2 * a * (a - 1 - (a + 1) * k),
         a * (a + 1 - (a - 1) * k - r), a + 1 + (a - 1) * k + r, -2 * (a - 1 + (a + 1) * k),
         a + 1 + (a - 1) * k - r},
        {a * (a + 1 + (a - 1) * k + r), -2 * a * (a - 1 + (a + 1) * k),
         a * (a + 1 + (a - 1) * k - r), a + 1 - (a - 1) * k + r, 2 * (a - 1 - (a + 1) * k),
         a + 1 - (a - 1) * k - r},
    };
    memcpy(c, all[shape], sizeof all[shape]);
}

static void difference_equation(double *y, const float *x, const double c[6], size_t count)
{
    long double past[4] = {0};
    for (size_t n = 0; n < count; n++) {
        const long double next =
            (c[0] * x[n] + c[1] * past[0] + c[2] * past[1] - c[4] * past[2] - c[5] * past[3]) /
            c[3];
        memcpy(past, (long double[]){x[n], past[0], next, past[2]}, sizeof past);
        y[n] = (double)next;
    }
}

START_TEST(biquad_has_every_shape_down_to_10_hz_at_192_khz)
{
    enum { LONG = 192000 };
    static const char *const shapes[] = {"lowpass", "highpass", "bandpass", "notch",
                                         "allpass", "peaking",  "lowshelf", "highshelf"};
    static const double freqs[] = {10, 1000, 90000};
    static float x[LONG];
    static float y[LONG];
    static double exact[LONG];
    use_kernels(_i);
    random_samples(x, LONG);
    for (unsigned i = 0; i < COUNT_OF(shapes) * COUNT_OF(freqs); i++) {
        double c[6];
        const double freq = freqs[i % 3];
        cookbook(c, i / 3, 2 * M_PI * freq / 192000, 2.5, 9);
        difference_equation(exact, x, c, LONG);
        Rig rig =
            rig_open(192000, 1, "{type = \"biquad\"; shape = \"%s\"; freq = %g; q = 2.5; gain = 9}",
                     shapes[i / 3], freq);
        rig_run(&rig, x, y, LONG);
        ck_assert_msg(error_db(y, exact, LONG) < -120, "%s at %g Hz", shapes[i / 3], freq);
        rig_close(&rig);
    }
}
END_TEST

START_TEST(every_shape_is_stable_over_its_whole_range_at_any_rate)
{
    static const double rates[] = {LOWEST_RATE, 44100, 48000, 96000, 192000, HIGHEST_RATE};
    for (unsigned i = 0; i < 1000000; i++) {
        double at[3]; // from 0 to 1, and often at an end
        for (unsigned n = 0; n < 3; n++)
            at[n] = fmin(fmax(0.5 + 0.7 * random_sample(), 0), 1);
        const double rate = rates[i % COUNT_OF(rates)];
        const Shape shape = (Shape)(1 + i / COUNT_OF(rates) % SHAPE_HIGHSHELF);
        const double freq = 0.1 * pow(0.4999 * rate / 0.1, at[0]);
        const double q = 0.01 * pow(1e5, at[1]);
        const double gain = 160 * at[2] - 120;
        const Biquad b = biquad_design(shape, freq / rate, q, gain);
        // Jury's test: both poles lie inside the unit circle.
        if (!(fabs(b.a2) < 1 && fabs(b.a1) < 1 + (long double)b.a2 && isfinite(b.b0 + b.b1 + b.b2)))
            ck_abort_msg("%s at %g of %g Hz, Q %g, %g dB", shape_names[shape], freq, rate, q, gain);
    }
}
END_TEST

START_TEST(biquad_takes_raw_coefficients)
{
    begin(_i);
    for (unsigned channel = 0; channel < 2; channel++)
        difference_equation(wanted[channel], in[channel], (double[]){0.3, -1.2, 0.7, 1, 1.6, 0.97},
                            N);
    expect(rig_open(48000, 2, "{type = \"biquad\"; coeffs = [0.3, -1.2, 0.7, 1.6, 0.97]}"), -120);
}
END_TEST

START_TEST(fft_is_the_discrete_fourier_transform)
{
    enum { SIZE = 64 };
    begin(_i);
    for (long n = 0; n < N; n++) {
        const long bin = n % SIZE;
        double complex sum = 0;
        for (long i = 0; bin <= SIZE / 2 && i < SIZE; i++)
            sum += sample(0, n - bin - SIZE + i) * cexp(-2 * M_PI * I * (double)(bin * i) / SIZE);
        wanted[0][n] = creal(sum);
        wanted[1][n] = cimag(sum);
    }
    expect(rig_open(48000, 1,
                    "{type = \"frame\"; size = 64}, {type = \"fft\"}, {type = \"overlap\"},"
                    "{type = \"real\"; part = \"both\"}"),
           -110);
}
END_TEST

START_TEST(ifft_scales_and_ignores_what_cannot_be_real)
{
    enum { SIZE = 32, BINS = 17 };
    begin(_i);
    for (long n = 0; n < N; n++) {
        const long i = n % SIZE;
        wanted[0][n] = 0;
        for (long bin = 0; bin < BINS; bin++) {
            const long at = n - i - BINS + bin;
            const double complex term =
                (sample(0, at) + I * sample(1, at)) * cexp(2 * M_PI * I * (double)(bin * i) / SIZE);
            wanted[0][n] += creal(term) * (bin % (BINS - 1) ? 2 : 1) / SIZE;
        }
    }
    expect(rig_open(48000, 2,
                    "{type = \"complex\"}, {type = \"frame\"; size = 17; hop = 32},"
                    "{type = \"ifft\"}, {type = \"overlap\"}"),
           -110);
}
END_TEST

START_TEST(pulse_is_the_sum_of_its_harmonics)
{
    static const double freqs[] = {1.3, 20, 441.7, 9000, 15000};
    begin(_i);
    for (unsigned i = 0; i < COUNT_OF(freqs); i++) {
        const double harmonics = 24000 / freqs[i] - 1;
        for (unsigned n = 0; n < N; n++) {
            const double complex turn = cexp(2 * M_PI * I * freqs[i] * n / 48000);
            double complex harmonic = 1;
            wanted[0][n] = 0;
            for (unsigned k = 1; k < harmonics + 1; k++) {
                harmonic *= turn;
                wanted[0][n] +=
                    0.5 * fmin(harmonics - k + 1, 1) * cimag(harmonic) / fmax(harmonics, 1);
            }
        }
        expect(rig_open(48000, 0, "{type = \"pulse\"; freq = %g}", freqs[i]), -110);
        ck_assert(out[0][0] == 0);
    }
}
END_TEST

START_TEST(pulse_keeps_its_phase_for_an_hour)
{
    // 440.25 Hz is a whole number of cycles in an hour, so it must then begin all over again.
    ck_assert(kernels_choose(NULL));
    Rig rig = rig_open(48000, 0, "{type = \"pulse\"; freq = 440.25; harmonics = 20}");
    while (rig.now < 3600 * (uint64_t)48000)
        rig_run(&rig, NULL, out[0], N);
    for (unsigned n = 0; n < N; n++) {
        wanted[0][n] = 0;
        for (unsigned k = 1; k <= 20; k++)
            wanted[0][n] += 0.5 / 20 * sin(2 * M_PI * k * 440.25 * n / 48000);
    }
    expect(rig, -110);
}
END_TEST

START_TEST(brickwall_zeroes_bins_in_overlapped_frames)
{
    enum { SIZE = 64 };
    static const double highs[] = {9000, 3000}; // each exactly on a bin, which is then in the band
    begin(_i);
    memset(wanted, 0, sizeof wanted);
    for (unsigned channel = 0; channel < 2; channel++) {
        for (long end = SIZE / 2; end < N; end += SIZE / 2) {
            for (long bin = 2; (double)bin * 48000 / SIZE <= highs[channel]; bin++) {
                double complex sum = 0;
                for (long i = 0; i < SIZE; i++)
                    sum += sample(channel, end - SIZE + i) * pow(sin(M_PI * (double)i / SIZE), 2) *
                           cexp(-2 * M_PI * I * (double)(bin * i) / SIZE);
                for (long i = 0; i < SIZE && end + i < N; i++)
                    wanted[channel][end + i] +=
                        2 * creal(sum * cexp(2 * M_PI * I * (double)(bin * i) / SIZE)) / SIZE;
            }
        }
    }
    expect(
        rig_open(48000, 2, "{type = \"brickwall\"; length = 64; low = 1000; high = [9000, 3000]}"),
        -110);
}
END_TEST

START_TEST(delay_interpolates_linearly)
{
    begin(_i);
    for (long n = 0; n < N; n++) {
        wanted[0][n] = 0.75 * sample(0, n - 700) + 0.25 * sample(0, n - 701);
        wanted[1][n] = sample(1, n - 3);
    }
    expect(rig_open(48000, 2, "{type = \"delay\"; delay = [700.25, 3]; maxDelay = 701}"), -110);
}
END_TEST

START_TEST(delay_interpolates_by_lagrange)
{
    static const double delays[] = {10.3, 1.9};
    begin(_i);
    for (unsigned channel = 0; channel < 2; channel++) {
        const long whole = (long)delays[channel];
        const double f = delays[channel] - (double)whole;
        for (long n = 0; n < N; n++)
            wanted[channel][n] = -f * (f - 1) * (f - 2) / 6 * sample(channel, n - whole + 1) +
                                 (f + 1) * (f - 1) * (f - 2) / 2 * sample(channel, n - whole) -
                                 (f + 1) * f * (f - 2) / 2 * sample(channel, n - whole - 1) +
                                 (f + 1) * f * (f - 1) / 6 * sample(channel, n - whole - 2);
    }
    expect(
        rig_open(48000, 2, "{type = \"delay\"; interpolation = \"farrow\"; delay = [10.3, 1.9]}"),
        -110);
}
END_TEST

// By its integral, where the product uses its series.
static double bessel(double x)
{
    double sum = 0;
    for (unsigned i = 0; i < 64; i++)
        sum += exp(x * cos(M_PI * (i + 0.5) / 64));
    return sum / 64;
}

START_TEST(delay_picks_the_nearest_polyphase_arm)
{
    // 5.34 is arm 3 of 10; 7.96 carries over to a whole 8.
    const double beta = 0.1102 * (80 - 8.71);
    begin(_i);
    memset(wanted, 0, sizeof wanted);
    for (long j = 0; j < 8; j++) {
        const double u = (double)((j + 1) * 10 - 3) / 10 - 4;
        const double tap =
            sin(M_PI * u) / (M_PI * u) * bessel(beta * sqrt(1 - u * u / 16)) / bessel(beta);
        for (long n = 0; n < N; n++) {
            wanted[0][n] += tap * sample(0, n - 5 + 3 - j);
            wanted[1][n] = sample(1, n - 8);
        }
    }
    expect(rig_open(48000, 2, "{type = \"delay\"; interpolation = \"fir\"; delay = [5.34, 7.96]}"),
           -110);
}
END_TEST

START_TEST(gain_ramps_along_a_raised_cosine)
{
    begin(_i);
    Rig rig = rig_open(48000, 2, "{type = \"gain\"; smoothing = 10}");
    ck_assert(rig_set(&rig, "/gain/gain/1", -20) && rig_set(&rig, "/gain/invert/2", 1));
    ck_assert(setup_flush(&rig.setup, 777).is_done);
    for (unsigned n = 0; n < N; n++) {
        const double way = 0.5 - 0.5 * cos(M_PI * clip((n - 777.0) / 480, 0, 1));
        wanted[0][n] = in[0][n] * (1 - 0.9 * way);
        wanted[1][n] = in[1][n] * (1 - 2 * way);
    }
    expect(rig, -120);
}
END_TEST

void add_module_tests(Suite *suite)
{
    const TTest *const all[] = {modulate_restarts_in_each_block,
                                biquad_has_every_shape_down_to_10_hz_at_192_khz,
                                biquad_takes_raw_coefficients,
                                fft_is_the_discrete_fourier_transform,
                                ifft_scales_and_ignores_what_cannot_be_real,
                                pulse_is_the_sum_of_its_harmonics,
                                brickwall_zeroes_bins_in_overlapped_frames,
                                delay_interpolates_linearly,
                                delay_interpolates_by_lagrange,
                                delay_picks_the_nearest_polyphase_arm,
                                gain_ramps_along_a_raised_cosine};
    TCase *tests = tcase_create("against the formulas");
    for (size_t i = 0; i < COUNT_OF(all); i++)
        add_for_each_kernel_set(tests, all[i]);
    tcase_add_test(tests, pulse_keeps_its_phase_for_an_hour);
    tcase_add_test(tests, every_shape_is_stable_over_its_whole_range_at_any_rate);
    suite_add_tcase(suite, tests);
}
