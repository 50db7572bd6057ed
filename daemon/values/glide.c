#include "daemon/values/glide.h"

#include <string.h>

#include "daemon/values/module_copy.h"
#include "dsp/base/maths.h"

// A step is smoothed over twice the time between steps, so that the steps leave no stairs.
static const double STEP = 0.02, STEP_SMOOTHING_MS = 40;

// What the glide keeps for one of the store's entries.
typedef struct {
    Value *value, *group; // in the copy of its module
    double *from;         // NULL if the value cannot slide
} Track;

struct Glide {
    Store *store;
    double asked;                     // seconds, by the open transaction
    double start, seconds, last_step; // of the glide under way
    double progress;                  // 0 to 1, at the last step
    ModuleSet gliding;
    Module *copies;     // for each module; up to date while it glides
    double *crossfades; // for each module: the ms that its next tuning takes at least
    Track *tracks;      // for each entry
};

static Track *track_of(const Glide *glide, const Entry *entry)
{
    return &glide->tracks[entry - glide->store->entries];
}

static bool can_slide(const Entry *entry)
{
    const Param *param = entry->value->param;
    return param_is_live(param) && param->type == NUMBER && !(param->flags & PRECISE) &&
           entry->value != &entry->module->common[SMOOTHING];
}

static bool add_module(Glide *glide, const Module *module, Arena *arena)
{
    const Entry *first = store_first(glide->store, module->index);
    const Entry *end = store_end(glide->store, module->index);
    Module *copy = &glide->copies[module->index];
    size_t size = 0;
    for (const Entry *entry = first; entry < end; entry++)
        size += can_slide(entry) ? value_size(entry->value) : 0;
    double *room = ARENA_NEW(arena, double, size);
    if (!room || !module_copy(copy, module, arena))
        return false;
    for (const Entry *entry = first; entry < end; entry++) {
        Value *value = module_copy_find(copy, module, entry->value);
        *track_of(glide, entry) =
            (Track){value, value - (entry->value - entry->group), can_slide(entry) ? room : NULL};
        room += can_slide(entry) ? value_size(value) : 0;
    }
    return true;
}

Glide *glide_create(Store *store, Arena *arena)
{
    const Chain *chain = store->chain;
    Glide *glide = ARENA_NEW(arena, Glide, 1);
    if (!glide)
        return NULL;
    *glide = (Glide){.store = store,
                     .gliding = module_set_create(arena, chain->module_count),
                     .copies = ARENA_NEW(arena, Module, chain->module_count),
                     .crossfades = ARENA_NEW(arena, double, chain->module_count),
                     .tracks = ARENA_NEW(arena, Track, store->entry_count)};
    bool fine = arena->status == ARENA_OK;
    for (unsigned i = 0; fine && i < chain->module_count; i++)
        fine = add_module(glide, &chain->modules[i], arena);
    return fine ? glide : NULL;
}

void glide_ask(Glide *glide, double seconds)
{
    glide->asked = clip(seconds, 0, LONGEST_GLIDE);
}

// The targets are all copied first, since a rule that follows one value may read any other.
static void update_copy(Glide *glide, unsigned module)
{
    const Entry *first = store_first(glide->store, module);
    const Entry *end = store_end(glide->store, module);
    for (const Entry *entry = first; entry < end; entry++)
        if (param_is_live(entry->value->param))
            memcpy(track_of(glide, entry)->value->numbers, entry->value->numbers,
                   entry_bytes(entry));
    for (const Entry *entry = first; entry < end; entry++) {
        const Track *track = track_of(glide, entry);
        const Param *param = entry->value->param;
        const double *targets = entry->value->numbers;
        if (!track->from || memcmp(track->from, targets, entry_bytes(entry)) == 0)
            continue;
        for (size_t i = 0; i < value_size(entry->value); i++)
            track->value->numbers[i] =
                param_from_position(param, track->from[i], targets[i], glide->progress);
        if (param->rules && param->rules->follow)
            param->rules->follow(track->group, track->value, entry->module->rate);
    }
}

// A switch, a shape or raw coefficients have no halfway, so their module crossfades instead.
static bool needs_crossfade(const Store *store, unsigned module)
{
    for (const Entry *entry = store_first(store, module); entry < store_end(store, module);
         entry++) {
        const Param *param = entry->value->param;
        if (entry_is_saved(entry) && (param->type != NUMBER || param->flags & PRECISE) &&
            memcmp(entry->before, entry->value->numbers, entry_bytes(entry)) != 0)
            return true;
    }
    return false;
}

// A new glide starts from what sounds now, which may be partway through the last one.
static void start_module(Glide *glide, unsigned module)
{
    const Store *store = glide->store;
    const bool crossfades = store->touched.has[module] && needs_crossfade(store, module);
    for (const Entry *entry = store_first(store, module); entry < store_end(store, module);
         entry++) {
        const Track *track = track_of(glide, entry);
        const double *sounding = glide->gliding.has[module] ? track->value->numbers : entry->before;
        if (track->from)
            memcpy(track->from, crossfades ? entry->value->numbers : sounding, entry_bytes(entry));
    }
    if (crossfades)
        glide->crossfades[module] = fmin(glide->asked * 1000, MAX_SMOOTHING_MS);
    else
        module_set_add(&glide->gliding, module);
}

// A fader takes its value out of the glide, and the rest glide on. Numbers that a rule ties
// together leave as one: a crossover's edge that jumped alone could pass its neighbour.
static void release_written_values(Glide *glide, unsigned module)
{
    const Store *store = glide->store;
    for (const Entry *entry = store_first(store, module); entry < store_end(store, module);
         entry++) {
        const Value *value = entry->value;
        double *from = track_of(glide, entry)->from;
        const bool is_whole = store->restoring || value_size(value) == 1 || value->param->rules;
        for (size_t i = 0; entry->written && from && i < value_size(value); i++)
            if (is_whole || value->numbers[i] != entry->before[i])
                from[i] = value->numbers[i];
    }
}

bool glide_note_commit(Glide *glide, double now)
{
    const Store *store = glide->store;
    if (glide->asked == 0) {
        for (unsigned i = 0; i < store->touched.count; i++) {
            const unsigned module = store->touched.members[i];
            if (glide->gliding.has[module]) {
                release_written_values(glide, module);
                update_copy(glide, module);
            }
        }
        return false;
    }
    glide->start = glide->last_step = now;
    glide->seconds = glide->asked;
    glide->progress = 0;
    for (unsigned module = 0; module < store->chain->module_count; module++) {
        if (store->touched.has[module] || glide->gliding.has[module]) {
            start_module(glide, module);
            update_copy(glide, module);
        }
    }
    glide->asked = 0;
    return true;
}

bool glide_is_under_way(const Glide *glide)
{
    return glide->gliding.count != 0;
}

double glide_step(Glide *glide, double now, ModuleSet *moved)
{
    if (glide_is_under_way(glide) && now >= glide->last_step + STEP) {
        const double elapsed = (now - glide->start) / glide->seconds;
        glide->last_step = now;
        glide->progress = 0.5 - 0.5 * cos(M_PI * fmin(elapsed, 1));
        for (unsigned i = 0; i < glide->gliding.count; i++) {
            update_copy(glide, glide->gliding.members[i]);
            module_set_add(moved, glide->gliding.members[i]);
        }
        if (elapsed >= 1)
            module_set_clear(&glide->gliding);
    }
    return glide_is_under_way(glide) ? glide->last_step + STEP - now : INFINITY;
}

bool glide_halt(Glide *glide)
{
    Store *store = glide->store;
    if (!glide_is_under_way(glide))
        return false;
    for (Entry *entry = store->entries; entry < store->entries + store->entry_count; entry++) {
        const double *reached = glide_value(glide, entry)->numbers;
        for (size_t i = 0; can_slide(entry) && i < value_size(entry->value); i++)
            if (reached[i] != entry->value->numbers[i])
                store_write(store, entry, i, &reached[i], 1, entry->address);
    }
    module_set_clear(&glide->gliding);
    store_commit(store);
    return true;
}

const Module *glide_module(const Glide *glide, unsigned module)
{
    return glide->gliding.has[module] ? &glide->copies[module]
                                      : &glide->store->chain->modules[module];
}

const Value *glide_value(const Glide *glide, const Entry *entry)
{
    return glide->gliding.has[entry->module->index] ? track_of(glide, entry)->value : entry->value;
}

double glide_take_smoothing(Glide *glide, unsigned module)
{
    const double crossfade = glide->crossfades[module];
    glide->crossfades[module] = 0;
    return fmax(crossfade, glide->gliding.has[module] ? STEP_SMOOTHING_MS : 0);
}
