#include "daemon/web/curves.h"

#include <stdlib.h>

#include "dsp/base/maths.h"

static const double LOWEST_HZ = 20, HIGHEST_HZ = 20000, FLOOR_DB = -200;

// A sharp peak would fall between two points of the grid, so each landmark gets points of its own.
static const double NEAR_LANDMARK[] = {1, 0.999, 1.001, 0.997, 1.003, 0.993, 1.007};

// These bound the work, which holds up the event loop. A point costs about as much as the tuning is
// large, so a tuning past FULL_DETAIL_BYTES gets a coarser grid.
enum { MOST_STEPS = 480, FEWEST_STEPS = 60, FULL_DETAIL_BYTES = 1 << 15 };
enum { MOST_NEAR_LANDMARKS = MAX_BANDS, MOST_POINTS = MOST_STEPS + 1 + MOST_NEAR_LANDMARKS };
enum { MOST_CURVES = 32, MOST_UNLIKE_CHANNELS = 8 };

typedef struct {
    const Module *module;
    unsigned count;
    double hz[MOST_POINTS];
    Tone tones[MOST_POINTS];
    double complex gains[MOST_POINTS];
    void *tuning;
} Grid;

static int compare_numbers(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

// Returns how many are left.
static unsigned sort_without_repeats(double *numbers, unsigned count)
{
    qsort(numbers, count, sizeof(double), compare_numbers);
    unsigned kept = 0;
    for (unsigned i = 0; i < count; i++)
        if (!kept || numbers[i] != numbers[kept - 1])
            numbers[kept++] = numbers[i];
    return kept;
}

static void add_point(Grid *grid, double hz)
{
    hz = round(hz * 1e4) / 1e4; // for shorter text
    if (hz >= LOWEST_HZ && hz <= HIGHEST_HZ && hz < grid->module->rate / 2)
        grid->hz[grid->count++] = hz;
}

static void place_points(Grid *grid)
{
    const Module *module = grid->module;
    const double detail = fmin((double)FULL_DETAIL_BYTES / (double)module->tuning_size, 1);
    const unsigned steps = larger((unsigned)(MOST_STEPS * detail), FEWEST_STEPS);
    for (unsigned i = 0; i <= steps; i++)
        add_point(grid, LOWEST_HZ * pow(HIGHEST_HZ / LOWEST_HZ, (double)i / steps));

    double turns[MOST_NEAR_LANDMARKS];
    const unsigned room = MOST_NEAR_LANDMARKS * steps / MOST_STEPS;
    const unsigned count =
        sort_without_repeats(turns, module->type->landmarks(module, grid->tuning, turns, room));
    for (unsigned k = 0; k < COUNT_OF(NEAR_LANDMARK) && (k + 1) * count <= room; k++)
        for (unsigned i = 0; i < count; i++)
            add_point(grid, turns[i] * module->rate * NEAR_LANDMARK[k]);

    grid->count = sort_without_repeats(grid->hz, grid->count);
    for (unsigned i = 0; i < grid->count; i++)
        grid->tones[i] = tone_at(grid->hz[i] / module->rate);
}

// Frees the list and gives NULL if the item cannot be added.
static json_t *appended(json_t *list, json_t *item)
{
    if (json_array_append_new(list, item) == 0)
        return list;
    json_decref(list);
    return NULL;
}

static json_t *curve_json(Grid *grid, unsigned route)
{
    const Module *module = grid->module;
    // Where channels are averaged, it shows what becomes of a sound that is in all of them.
    const double merged = fmax((double)module->in.channels / module->out.channels, 1);
    const double level =
        module->level_count ? ((const double *)grid->tuning)[route % module->level_count] : 1;
    for (unsigned i = 0; i < grid->count; i++)
        grid->gains[i] = level * merged;
    module->type->respond(module, grid->tuning, route, grid->tones, grid->gains, grid->count);
    json_t *levels = json_array();
    for (unsigned i = 0; levels && i < grid->count; i++) {
        const double db = fmax(20 * log10(cabs(grid->gains[i])), FLOOR_DB);
        levels = appended(levels, json_real(round(fmin(db, -FLOOR_DB) * 1000) / 1000));
    }
    return levels;
}

static bool channels_differ(const Module *module)
{
    for (const Value *value = module->values; value < module->values + module->type->param_count;
         value++)
        for (size_t i = 1; param_is_per_channel(value->param) && i < value_size(value); i++)
            if (value->numbers[i] != value->numbers[i - i % value->columns])
                return true;
    return false;
}

// Channels that are tuned alike share a curve. Each band of a crossover has its own.
static json_t *all_curves_json(Grid *grid)
{
    const Module *module = grid->module;
    const unsigned channels = larger(module->channels, 1);
    const unsigned shown = channels_differ(module) ? MOST_UNLIKE_CHANNELS : 1;
    const unsigned routes = module->source_count == 1 ? module_route_count(module) : 0;
    json_t *curves = json_array();
    for (unsigned route = 0; curves && route < routes && json_array_size(curves) < MOST_CURVES;
         route++)
        if (route % channels < shown)
            curves = appended(curves, curve_json(grid, route));
    return curves;
}

json_t *curves_json(const Module *module)
{
    Grid *grid = calloc(1, sizeof *grid);
    void *tuning = calloc(1, module->tuning_size);
    json_t *result = NULL;
    if (grid && tuning) {
        grid->module = module;
        grid->tuning = tuning;
        module->type->tune(module, tuning);
        place_points(grid);
        json_t *hz = json_array();
        for (unsigned i = 0; hz && i < grid->count; i++)
            hz = appended(hz, json_real(grid->hz[i]));
        result = json_pack("{so so}", "hz", hz, "db", all_curves_json(grid));
    }
    free(tuning);
    free(grid);
    return result;
}
