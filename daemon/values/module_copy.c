#include "daemon/values/module_copy.h"

#include <stdint.h>
#include <string.h>

// Whether `item` lies in an array. It may belong to another, so the pointers are not compared.
static bool lies_in(const void *item, const void *array, size_t bytes)
{
    return (uintptr_t)item - (uintptr_t)array < bytes;
}

static bool has_live_numbers(const Value *value)
{
    return value->param->type != GROUP && param_is_live(value->param);
}

static size_t member_count(const Value *value)
{
    return value->param->type == GROUP ? (size_t)value->rows * value->param->member_count : 0;
}

// A value may be a view of an earlier one's numbers, as a filter's b0 is of its coeffs. Its copy
// must then be the same view of that one's copy. NULL if it is no view.
static double *find_view(const Value *copies, const Value *values, unsigned index)
{
    const double *numbers = values[index].numbers;
    for (unsigned i = 0; i < index; i++)
        if (has_live_numbers(&values[i]) &&
            lies_in(numbers, values[i].numbers, value_size(&values[i]) * sizeof(double)))
            return copies[i].numbers + (numbers - values[i].numbers);
    return NULL;
}

static bool copy_values(Value *copies, const Value *values, unsigned count, Arena *arena)
{
    size_t size = 0;
    for (unsigned i = 0; i < count; i++)
        size += has_live_numbers(&values[i]) ? value_size(&values[i]) : 0;
    double *room = ARENA_NEW(arena, double, size);
    if (!room || !copies)
        return false;
    for (unsigned i = 0; i < count; i++) {
        const Value *value = &values[i];
        copies[i] = *value;
        if (has_live_numbers(value)) {
            double *view = find_view(copies, values, i);
            copies[i].numbers = view ? view : room;
            room = mempcpy(room, value->numbers, value_size(value) * sizeof(double));
        } else if (member_count(value)) {
            copies[i].members = ARENA_NEW(arena, Value, member_count(value));
            for (unsigned row = 0; row < value->rows; row++)
                if (!copies[i].members ||
                    !copy_values(value_members(&copies[i], row), value_members(value, row),
                                 value->param->member_count, arena))
                    return false;
        }
    }
    return true;
}

bool module_copy(Module *copy, const Module *module, Arena *arena)
{
    const unsigned count = module->type->param_count;
    *copy = *module;
    copy->values = ARENA_NEW(arena, Value, count);
    return copy_values(copy->values, module->values, count, arena) &&
           copy_values(copy->common, module->common, COMMON_COUNT, arena);
}

static Value *find_in(Value *copies, const Value *values, size_t count, const Value *value)
{
    if (lies_in(value, values, count * sizeof(Value)))
        return copies + (value - values);
    Value *found = NULL;
    for (size_t i = 0; !found && i < count; i++)
        found = find_in(copies[i].members, values[i].members, member_count(&values[i]), value);
    return found;
}

Value *module_copy_find(Module *copy, const Module *module, const Value *value)
{
    if (lies_in(value, module->common, sizeof module->common))
        return &copy->common[value - module->common];
    return find_in(copy->values, module->values, module->type->param_count, value);
}
