#include "daemon/control/feeds.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/values/target.h"
#include "dsp/base/maths.h"

// Nobody gives each bin of a spectrum a fader, so a larger value goes out only whole or by rows.
enum { MOST_WITH_FADERS = 64 };

// Only counts, until there is an array to fill.
static void add(Feeds *feeds, Feed feed)
{
    if (feeds->feeds)
        feeds->feeds[feeds->count] = feed;
    feeds->count++;
}

static void add_target(Feeds *feeds, Target target, bool has_faders)
{
    if (target_count(&target) > MAX_FEED_VALUES || target_is_driven(&target))
        return;
    add(feeds, (Feed){.target = target});
    target.norm = true;
    if (has_faders)
        add(feeds, (Feed){.target = target});
}

static void add_entry(Feeds *feeds, Entry *entry)
{
    const Value *value = entry->value;
    // Coefficients change with every move of a filter's fader; in all forms they would be a flood.
    const bool has_faders = !(value->param->flags & (STRUCTURAL | PRECISE));
    const bool has_columns =
        has_faders && value->param->shape != SINGLE && value_size(value) <= MOST_WITH_FADERS;
    const unsigned rows = value_has_rows(value) && param_is_live(value->param) ? value->rows : 0;
    add_target(feeds, (Target){.entry = entry}, has_faders);
    for (unsigned row = rows ? 1 : 0; row <= rows; row++)
        for (unsigned column = row ? 0 : 1; column <= (has_columns ? value->columns : 0); column++)
            add_target(feeds, (Target){entry, .row = row, .column = column}, has_faders);
    for (unsigned row = rows ? 1 : 0; row <= rows; row++)
        if (target_has_channels(&(Target){entry, .row = row}))
            add_target(feeds, (Target){entry, .row = row, .is_linked = true}, has_faders);
}

static void add_all(Feeds *feeds)
{
    const Store *store = feeds->setup->store;
    feeds->count = 0;
    for (unsigned i = 0; i < store->entry_count; i++) {
        add_entry(feeds, &store->entries[i]);
        feeds->first[i + 1] = feeds->count;
    }
    for (unsigned i = 0; i < feeds->setup->map.count; i++)
        add(feeds, (Feed){.mapping = &feeds->setup->map.mappings[i]});
}

bool feeds_build(Feeds *feeds, const Setup *setup)
{
    *feeds =
        (Feeds){.setup = setup, .first = calloc(setup->store->entry_count + 1, sizeof(unsigned))};
    if (!feeds->first)
        return false;
    add_all(feeds);
    feeds->feeds = calloc(feeds->count + 1, sizeof(Feed));
    if (!feeds->feeds) {
        feeds_free(feeds);
        return false;
    }
    add_all(feeds);
    return true;
}

void feeds_free(Feeds *feeds)
{
    free(feeds->feeds);
    free(feeds->first);
    *feeds = (Feeds){0};
}

Feed *feeds_find(const Feeds *feeds, const char *address)
{
    const Store *store = feeds->setup->store;
    const Mapping *mapping = map_find(&feeds->setup->map, address);
    if (mapping)
        return &feeds->feeds[feeds->first[store->entry_count] +
                             (size_t)(mapping - feeds->setup->map.mappings)];
    Target target;
    Refusal refusal;
    if (!address_find(store, address, &target, &refusal))
        return NULL;
    const size_t entry = (size_t)(target.entry - store->entries);
    for (Feed *feed = feeds->feeds + feeds->first[entry];
         feed < feeds->feeds + feeds->first[entry + 1]; feed++)
        if (feed->target.row == target.row && feed->target.column == target.column &&
            feed->target.norm == target.norm && feed->target.is_linked == target.is_linked)
            return feed;
    return NULL;
}

static bool target_is_changed(const Store *store, const Target *target)
{
    const Entry *entry = target->entry;
    const size_t first = target_first(target);
    return entry->before && store->touched.has[entry->module->index] &&
           memcmp(entry->before + first, entry->value->numbers + first,
                  target_span(target) * sizeof(double)) != 0;
}

bool feed_is_changed(const Feeds *feeds, const Feed *feed)
{
    bool changed = !feed->mapping && target_is_changed(feeds->setup->store, &feed->target);
    for (unsigned i = 0; feed->mapping && i < feed->mapping->axis_count; i++)
        changed |= target_is_changed(feeds->setup->store, &feed->mapping->axes[i].target);
    return changed;
}

void feed_read(const Feed *feed, FeedMessage *out)
{
    const Mapping *mapping = feed->mapping;
    const unsigned count = smaller(
        mapping ? mapping->axis_count : (unsigned)target_count(&feed->target), MAX_FEED_VALUES);
    if (!mapping)
        out->address = target_address(&feed->target);
    for (unsigned i = 0; i < count; i++)
        out->args[i] = mapping ? mapping_get(mapping, i) : target_get(&feed->target, i);
    out->message = (Message){mapping ? mapping->address : out->address.text, out->args, count, 0};
}
