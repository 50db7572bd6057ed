#include "daemon/values/address.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/values/pattern.h"
#include "dsp/base/hint.h"

enum { MAX_SEGMENTS = 1 + MAX_PATH_SEGMENTS + 2 };

typedef struct {
    char text[MAX_ADDRESS + 1];
    const char *segments[MAX_SEGMENTS + 1]; // ends with NULL
    bool norm, is_pattern;

    TargetVisitor *visit;
    void *context;
    long *effort;
    Refusal *refusal;
    unsigned matches;
    const Module *module; // this and `entry` are the last that matched, for the error message
    const Entry *entry;
} Search;

bool value_has_rows(const Value *value)
{
    return value->param->shape == LIST_OF_EACH || value->param->shape == TABLE;
}

bool target_has_channels(const Target *target)
{
    const ParamShape shape = target->entry->value->param->shape;
    return !target->column && (shape == EACH || (shape == LIST_OF_EACH && target->row));
}

size_t target_first(const Target *target)
{
    return (target->row ? (size_t)(target->row - 1) * target->entry->value->columns : 0) +
           (target->column ? target->column - 1 : 0);
}

size_t target_span(const Target *target)
{
    if (target->column)
        return 1;
    return target->row ? target->entry->value->columns : value_size(target->entry->value);
}

size_t target_count(const Target *target)
{
    return target->is_linked ? 1 : target_span(target);
}

AddressText target_address(const Target *target)
{
    AddressText result;
    char *end = stpcpy(result.text, target->entry->address);
    if (target->row)
        end += sprintf(end, "/%u", target->row);
    if (target->column)
        end += sprintf(end, "/%u", target->column);
    end = stpcpy(end, target->is_linked ? "/all" : "");
    stpcpy(end, target->norm ? "/norm" : "");
    return result;
}

static bool split(Search *search, const char *address)
{
    if (address[0] != '/')
        return refuse(search->refusal, "an address begins with /, as in /tone/freq");
    if (strlen(address) > MAX_ADDRESS)
        return refuse(search->refusal, "the address is past the limit of %d characters",
                      MAX_ADDRESS);
    stpcpy(search->text, address + 1);
    search->is_pattern = is_pattern(address);
    unsigned count = 0;
    for (char *rest = search->text; rest;) {
        const char *segment = strsep(&rest, "/");
        if (!rest && count > 1 && strcmp(segment, "norm") == 0)
            search->norm = true;
        else if (count < MAX_SEGMENTS)
            search->segments[count++] = segment;
        else
            return refuse(search->refusal, "no such address: it has too many parts");
    }
    return true;
}

static bool matches(const Search *search, const char *segment, const char *name)
{
    if (!segment || !search->is_pattern)
        return segment && strcmp(segment, name) == 0;
    *search->effort -= (long)(strlen(segment) * strlen(name) + 16);
    return *search->effort > 0 && pattern_matches(segment, name);
}

static bool visit_indices(Search *search, Target target, const char *const *segments)
{
    const Value *value = target.entry->value;
    target.is_linked =
        *segments && !segments[1] && strcmp(*segments, "all") == 0 && target_has_channels(&target);
    if (!*segments || target.is_linked) {
        search->matches++;
        *search->effort -= (long)(target_span(&target) + (search->is_pattern ? 200 : 0));
        return search->visit(search->context, &target, search->is_pattern, search->refusal);
    }
    if (target.column || value->param->shape == SINGLE)
        return true;
    const bool is_row = value_has_rows(value) && !target.row;
    unsigned *index = is_row ? &target.row : &target.column;
    const unsigned count = is_row ? value->rows : value->columns;
    const bool one = !is_pattern(*segments);
    const unsigned long first = one ? strtoul(*segments, NULL, 10) : 1;
    for (unsigned long i = first;
         i >= 1 && i <= count && (i == first || !one) && *search->effort > 0; i++) {
        char name[24];
        snprintf(name, sizeof name, "%lu", i);
        *index = (unsigned)i;
        if (matches(search, *segments, name) && !visit_indices(search, target, segments + 1))
            return false;
    }
    return true;
}

static bool visit_module(Search *search, const Store *store, unsigned module)
{
    const char *const *segments = search->segments + 1;
    for (Entry *entry = store_first(store, module); entry < store_end(store, module); entry++) {
        const unsigned length = entry->segments[1] ? 2 : 1;
        if (!matches(search, segments[0], entry->segments[0]) ||
            (length == 2 && !matches(search, segments[1], entry->segments[1])))
            continue;
        if (search->is_pattern && entry->module->type->protects &&
            entry->value == &entry->module->common[BYPASS])
            continue;
        search->entry = entry;
        if (!visit_indices(search, (Target){entry, .norm = search->norm}, segments + length))
            return false;
    }
    return true;
}

static bool refuse_index(const Entry *entry, Refusal *refusal)
{
    const Value *value = entry->value;
    if (value->param->shape == SINGLE)
        return refuse(refusal, "no such address: %s takes no index, only /norm", entry->address);
    if (value_has_rows(value))
        return refuse(refusal, "no such index: %s has /1 to /%u, each with /1 to /%u",
                      entry->address, value->rows, value->columns);
    return refuse(refusal, "no such index: %s has /1 to /%u", entry->address, value->columns);
}

static bool refuse_unknown(const Search *search, const Store *store, const char *address)
{
    if (search->is_pattern)
        return refuse(search->refusal, "the pattern matches no address; `weftctl list` shows them");
    if (search->entry)
        return refuse_index(search->entry, search->refusal);
    if (!search->module) {
        Hint hint = {.word = search->segments[0]};
        for (unsigned i = 0; i < store->chain->module_count; i++)
            hint_offer(&hint, store->chain->modules[i].name);
        return refuse(search->refusal, "no module \"%.63s\"; %s", hint.word, hint_text(&hint));
    }
    const size_t prefix = strlen(search->module->name) + 2;
    const unsigned module = search->module->index;
    Hint hint = {.word = strlen(address) > prefix ? address + prefix : ""};
    for (const Entry *entry = store_first(store, module); entry < store_end(store, module); entry++)
        hint_offer(&hint, entry->address + prefix);
    return refuse(search->refusal, "\"%s\" has no parameter \"%.63s\"; %s", search->module->name,
                  hint.word, hint_text(&hint));
}

bool address_visit(const Store *store, const char *address, TargetVisitor *visit, void *context,
                   long *effort, Refusal *refusal)
{
    Search search = {.visit = visit, .context = context, .refusal = refusal};
    search.effort = effort;
    if (!split(&search, address))
        return false;
    for (unsigned i = 0; *effort > 0 && i < store->chain->module_count; i++) {
        if (!matches(&search, search.segments[0], store->chain->modules[i].name))
            continue;
        search.module = &store->chain->modules[i];
        if (!visit_module(&search, store, i))
            return false;
    }
    if (*effort <= 0)
        return refuse(refusal,
                      "the packet is past the limit of work for one; send fewer or simpler "
                      "patterns at a time");
    return search.matches || refuse_unknown(&search, store, address);
}

static bool keep_target(void *context, const Target *target, bool by_pattern, Refusal *refusal)
{
    *(Target *)context = *target;
    return !by_pattern || refuse(refusal, "a pattern cannot be used here; name one parameter");
}

bool address_find(const Store *store, const char *address, Target *target, Refusal *refusal)
{
    long effort = LONG_MAX;
    return address_visit(store, address, keep_target, target, &effort, refusal);
}
