#include "dsp/change/flow.h"

#include <string.h>

#include "dsp/base/maths.h"

// In gains worked out, which take about 5 ns each.
static const double MOST_WORK = 6e6;

// The gains of one shape.
typedef struct KnownShape {
    struct KnownShape *next;
    const Tuning *tuning;
    Bound **routes; // each is NULL until it is asked for
} KnownShape;

typedef struct {
    Bound *gains; // kept from run to run
    bool sounds;
} Signal;

struct Flow {
    const Paths *paths;
    const Tones *list;
    Tone *tones, *shifted;
    unsigned count;
    double *shifts;      // for each module
    KnownShape **shapes; // for each module
    bool *counts_ceiling;
    Trims trims;
    int *sources;       // for each stimulus after the first: an input from 0 up, or ~module
    bool *is_always_on; // for each generator: it is a factor, without which nothing else is heard
    unsigned stimulus_count;
    bool adds_in_phase;
    Signal *signals; // for each tap, for each stimulus
    Bound *gains, *silence;
    double complex *scratch;
    double work;
    Arena *arena;
};

static void list_stimuli(Flow *flow)
{
    const Chain *chain = flow->paths->chain;
    unsigned count = 0;
    for (unsigned i = 0; i < chain->inputs; i++)
        flow->sources[count++] = (int)i;
    for (unsigned m = 0; m < chain->module_count; m++) {
        const Module *module = &chain->modules[m];
        for (unsigned s = 1; s < module->source_count; s++) {
            const int factor = module->sources[s].outlets[0].module;
            for (unsigned g = 0; module->sources[s].role == INPUT_FACTOR && (int)g <= factor; g++)
                flow->is_always_on[g] |=
                    (int)g == factor || reaches(flow->paths->reach, g, (unsigned)factor);
        }
    }
    for (unsigned m = 0; m < chain->module_count; m++)
        if (!chain->modules[m].type->takes && !flow->is_always_on[m])
            flow->sources[count++] = ~(int)m;
    flow->stimulus_count = flow->paths->has_merges && count > 1 ? 1 + count : 1;
}

Flow *flow_create(const Paths *paths, const Tones *tones, Tuning *const *tunings, Arena *arena)
{
    const unsigned modules = paths->chain->module_count;
    Flow *flow = ARENA_NEW(arena, Flow, 1);
    if (!flow)
        return NULL;
    *flow = (Flow){.paths = paths,
                   .list = tones,
                   .tones = ARENA_NEW(arena, Tone, tones->count),
                   .shifted = ARENA_NEW(arena, Tone, tones->count),
                   .count = tones->count,
                   .shifts = ARENA_NEW(arena, double, modules),
                   .shapes = ARENA_NEW(arena, KnownShape *, modules),
                   .counts_ceiling = ARENA_NEW(arena, bool, modules),
                   .sources = ARENA_NEW(arena, int, paths->chain->inputs + modules),
                   .is_always_on = ARENA_NEW(arena, bool, modules),
                   .gains = ARENA_NEW(arena, Bound, tones->count),
                   .silence = ARENA_NEW(arena, Bound, tones->count),
                   .scratch = ARENA_NEW(arena, double complex, tones->count),
                   .arena = arena};
    if (arena->status != ARENA_OK)
        return NULL;
    for (unsigned i = 0; i < flow->count; i++)
        flow->tones[i] = tone_at(folded_frequency(tones->turns[i]));
    shifts_find(flow->shifts, paths->chain, tunings);
    list_stimuli(flow);
    flow->signals = ARENA_NEW(arena, Signal, (size_t)paths_tap_count(paths) * flow->stimulus_count);
    return flow->signals ? flow : NULL;
}

bool flow_has_failed(const Flow *flow)
{
    return flow->work > MOST_WORK || flow->arena->status != ARENA_OK;
}

unsigned flow_tone_count(const Flow *flow)
{
    return flow->count;
}

unsigned flow_stimulus_count(const Flow *flow)
{
    return flow->stimulus_count;
}

void flow_add_in_phase(Flow *flow)
{
    flow->adds_in_phase = true;
    flow->stimulus_count = 1;
}

void flow_count_ceiling(Flow *flow, unsigned module)
{
    flow->counts_ceiling[module] = true;
}

void flow_count_trims(Flow *flow, Trims trims)
{
    flow->trims = trims;
}

bool flow_counts_levels(const Flow *flow, const Module *module)
{
    return module->level_count &&
           (!(module->traits & LEVEL_IS_CEILING) || flow->counts_ceiling[module->index]);
}

static const Tone *tones_at(const Flow *flow, const Module *module)
{
    const double shift = flow->shifts[module->index];
    for (unsigned i = 0; shift != 0 && i < flow->count; i++)
        flow->shifted[i] = tone_at(folded_frequency(flow->list->turns[i] + shift));
    return shift != 0 ? flow->shifted : flow->tones;
}

// A phase that is not known is tried as every phase, by one that turns quickly with frequency.
static void work_out(Flow *flow, const Module *module, const Tuning *tuning, unsigned route,
                     Bound *gains)
{
    const Tone *tones = tones_at(flow, module);
    const bool has_any_phase =
        tuning && !module_is_exact(module) && paths_meet_from(flow->paths, module->index);
    for (unsigned i = 0; i < flow->count; i++)
        flow->scratch[i] =
            has_any_phase ? tone_delayed(tones[i], 10007.0 * (module->index + 1)) : 1;
    if (tuning && module_has_response(module))
        module->type->respond(module, tuning->bytes, route, tones, flow->scratch, flow->count);
    else
        respond_as_wire(module, NULL, route, tones, flow->scratch, flow->count);
    for (unsigned i = 0; i < flow->count; i++)
        gains[i] = bound_exactly(flow->scratch[i]);
    const size_t shape_size = module->tuning_size - module->level_count * sizeof(double);
    flow->work += flow->count * fmin(4 + (double)shape_size / sizeof(Section), MAX_BANDS);
}

static KnownShape *find_shape(Flow *flow, const Module *module, const Tuning *tuning,
                              unsigned routes)
{
    KnownShape **first = &flow->shapes[module->index];
    for (KnownShape *shape = *first; shape; shape = shape->next)
        if (tuning && shape->tuning ? tuning_same_shape(module, tuning, shape->tuning)
                                    : tuning == shape->tuning)
            return shape;
    KnownShape *shape = ARENA_NEW(flow->arena, KnownShape, 1);
    Bound **gains = ARENA_NEW(flow->arena, Bound *, routes);
    if (!gains)
        return NULL;
    *shape = (KnownShape){*first, tuning, gains};
    return *first = shape;
}

const Bound *flow_shape(Flow *flow, const Module *module, const Tuning *tuning, unsigned route)
{
    const unsigned routes =
        tuning && module->traits & ROUTES_DIFFER ? module_route_count(module) : 1;
    const bool opens_loop = !tuning && module->loop_piece;
    const KnownShape *shape =
        opens_loop || flow_has_failed(flow) ? NULL : find_shape(flow, module, tuning, routes);
    if (!shape)
        return flow->silence;
    Bound **gains = &shape->routes[route % routes];
    if (!*gains && (*gains = ARENA_NEW(flow->arena, Bound, flow->count)))
        work_out(flow, module, tuning, route, *gains);
    return *gains ? *gains : flow->silence;
}

static Signal *signal_at(const Flow *flow, unsigned stimulus, unsigned tap)
{
    return &flow->signals[(size_t)tap * flow->stimulus_count + stimulus];
}

const Bound *flow_at(const Flow *flow, unsigned stimulus, unsigned tap)
{
    const Signal *signal = signal_at(flow, stimulus, tap);
    return signal->sounds ? signal->gains : NULL;
}

static bool make_room(const Flow *flow, Signal *signal)
{
    if (!signal->gains)
        signal->gains = ARENA_NEW(flow->arena, Bound, flow->count);
    return signal->gains != NULL;
}

static void feed(const Flow *flow, Signal *signal)
{
    signal->sounds = make_room(flow, signal);
    for (unsigned i = 0; signal->sounds && i < flow->count; i++)
        signal->gains[i] = (Bound){1, 0, 1};
}

static bool is_fed(const Flow *flow, unsigned stimulus, int source)
{
    return !stimulus || flow->sources[stimulus - 1] == source ||
           (source < 0 && flow->is_always_on[~source]);
}

static bool route_sounds(const Flow *flow, const Module *module, unsigned route,
                         const RouteTaps *taps, unsigned stimulus)
{
    bool sounds = module->type->takes || route >= module_route_count(module) ||
                  is_fed(flow, stimulus, ~(int)module->index);
    for (unsigned i = 0; i < taps->input_count; i++)
        sounds = sounds && signal_at(flow, stimulus, taps->inputs[i])->sounds;
    return sounds;
}

// Adds the route's gains times its inputs to its output.
static void add_route(Flow *flow, const RouteTaps *taps, unsigned stimulus)
{
    const Bound *inputs[MOST_ROUTE_INPUTS];
    for (unsigned k = 0; k < taps->input_count; k++)
        inputs[k] = signal_at(flow, stimulus, taps->inputs[k])->gains;
    Signal *out = signal_at(flow, stimulus, taps->output);
    if (!make_room(flow, out))
        return;
    for (unsigned i = 0; i < flow->count; i++) {
        Bound gain = flow->gains[i];
        for (unsigned k = 0; k < taps->input_count; k++)
            gain = bound_product(gain, inputs[k][i]);
        if (out->sounds)
            gain = flow->adds_in_phase ? bound_exactly(out->gains[i].most + gain.most)
                                       : bound_tightened(bound_sum(out->gains[i], gain));
        out->gains[i] = gain;
    }
    out->sounds = true;
    flow->work += flow->count;
}

static void silence(const Flow *flow, unsigned first_tap, unsigned end)
{
    for (Signal *signal = signal_at(flow, 0, first_tap); signal < signal_at(flow, 0, end); signal++)
        signal->sounds = false;
}

// A module may take one tap in several places. The least trimmed of those counts.
static double trim_of_tap(const Flow *flow, const Module *module, unsigned tap)
{
    double factor = 0;
    for (Place place = {(int)module->index, 0, 0}; place.input < module->source_count;
         place.input++) {
        const Source *source = &module->sources[place.input];
        for (place.channel = 0; place.channel < source->format.channels; place.channel++)
            if (paths_tap(flow->paths, source->outlets[place.channel]) == tap)
                factor = greater(factor, trims_factor(flow->trims, place));
    }
    return factor;
}

static void trim_route(const Flow *flow, const Module *module, const RouteTaps *taps)
{
    for (unsigned k = 0; k < taps->input_count; k++) {
        const double factor = trim_of_tap(flow, module, taps->inputs[k]);
        for (unsigned i = 0; i < flow->count; i++)
            flow->gains[i] = bound_scaled(flow->gains[i], (Range){factor, factor});
    }
}

static void run_module(Flow *flow, const Module *module, RouteGains *gains_of, void *context)
{
    const unsigned *first_tap = &flow->paths->first_tap[module->index];
    const unsigned routes = paths_route_count(module);
    const unsigned own_routes = module_route_count(module);
    const bool is_trimmed = trims_lower(flow->trims, (int)module->index);
    silence(flow, first_tap[0], first_tap[1]);
    for (unsigned route = 0; route < routes && !flow_has_failed(flow); route++) {
        flow->work += 4 + flow->stimulus_count / 4.0;
        for (unsigned i = 0; route >= own_routes && i < flow->count; i++)
            flow->gains[i] = (Bound){1, 0, 1};
        if (route < own_routes && !gains_of(context, flow, module, route, flow->gains))
            continue;
        const RouteTaps taps = paths_route(flow->paths, module, route);
        if (is_trimmed)
            trim_route(flow, module, &taps);
        flow->work += flow->count;
        for (unsigned stimulus = 0; stimulus < flow->stimulus_count; stimulus++)
            if (route_sounds(flow, module, route, &taps, stimulus))
                add_route(flow, &taps, stimulus);
    }
}

// A second pass gives each loop its first echo.
void flow_run(Flow *flow, RouteGains *gains_of, void *context)
{
    const Chain *chain = flow->paths->chain;
    silence(flow, 0, paths_tap_count(flow->paths));
    for (unsigned stimulus = 0; stimulus < flow->stimulus_count; stimulus++)
        for (unsigned input = 0; input < chain->inputs; input++)
            if (is_fed(flow, stimulus, (int)input))
                feed(flow, signal_at(flow, stimulus, input));
    for (unsigned pass = 0; pass < 1U + flow->paths->has_loops; pass++)
        for (unsigned m = 0; m < chain->module_count; m++)
            run_module(flow, &chain->modules[m], gains_of, context);
}

static bool settled_gains(void *context, Flow *flow, const Module *module, unsigned route,
                          Bound *gains)
{
    const Tuning *tuning = ((Tuning *const *)context)[module->index];
    double level = 1;
    if (tuning->bypass) {
        const Route ends = module_route(module, route);
        level = ends.in == ends.out;
    } else if (flow_counts_levels(flow, module)) {
        level = tuning_levels(tuning)[route % module->level_count];
        level = module->type->takes ? level : fabs(level);
    }
    const Bound *shape =
        level != 0 ? flow_shape(flow, module, tuning->bypass ? NULL : tuning, route) : NULL;
    for (unsigned i = 0; shape && i < flow->count; i++)
        gains[i] = bound_scaled(shape[i], (Range){level, level});
    return shape != NULL;
}

void flow_settle(Flow *flow, Tuning *const *tunings)
{
    flow_run(flow, settled_gains, (void *)tunings);
}

double flow_loop_gain(Flow *flow, Tuning *const *tunings, const Module *module)
{
    const Paths *paths = flow->paths;
    const Source *source = &module->sources[0];
    silence(flow, 0, paths_tap_count(paths));
    for (unsigned i = 0; i < source->format.channels; i++)
        feed(flow, signal_at(flow, 0, paths_tap(paths, source->outlets[i])));
    for (unsigned m = module->index; m < paths->chain->module_count; m++)
        if (paths_is_in_loop(paths, m))
            run_module(flow, &paths->chain->modules[m], settled_gains, (void *)tunings);

    double largest = 0;
    for (unsigned i = 0; i < source->format.channels; i++) {
        const Bound *gains = flow_at(flow, 0, paths_tap(paths, source->outlets[i]));
        for (unsigned k = 0; gains && k < flow->count; k++)
            largest = greater(largest, gains[k].most);
    }
    return largest;
}
