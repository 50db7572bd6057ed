#include "daemon/base/message.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool refuse(Refusal *refusal, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(refusal->reason, sizeof refusal->reason, format, arguments);
    va_end(arguments);
    return false;
}

bool arg_is_number(const Arg *arg)
{
    return arg->type && strchr("ihfdTF", arg->type);
}

bool arg_to_number(const Arg *arg, double *number, Refusal *refusal)
{
    *number = arg->number;
    if (arg->type == 's')
        return refuse(refusal, "it takes a number, not the text \"%.40s\"", arg->text);
    if (!arg_is_number(arg))
        return refuse(refusal, "it takes a number, not OSC type %c; send one of i h f d T F",
                      arg->type);
    return isfinite(*number) || refuse(refusal, "it takes a finite number, not NaN or infinity");
}

size_t messages_size(const Message *messages, unsigned count)
{
    size_t size = count * sizeof(Message);
    for (const Message *message = messages; message < messages + count; message++) {
        size += strlen(message->address) + 1 + message->count * sizeof(Arg);
        for (unsigned i = 0; i < message->count; i++)
            size += message->args[i].type == 's' ? strlen(message->args[i].text) + 1 : 0;
    }
    return size;
}

static const char *append_text(char **end, const char *text)
{
    const char *start = *end;
    *end = stpcpy(*end, text) + 1;
    return start;
}

Message *messages_copy(const Message *messages, unsigned count)
{
    Message *copy = malloc(messages_size(messages, count) + 1);
    if (!copy)
        return NULL;
    Arg *arg = (Arg *)(copy + count);
    char *text = (char *)arg;
    for (unsigned m = 0; m < count; m++)
        text += messages[m].count * sizeof(Arg);
    for (unsigned m = 0; m < count; m++) {
        copy[m] = (Message){append_text(&text, messages[m].address), arg, messages[m].count,
                            messages[m].time};
        for (unsigned i = 0; i < messages[m].count; i++, arg++) {
            *arg = messages[m].args[i];
            if (arg->type == 's')
                arg->text = append_text(&text, arg->text);
        }
    }
    return copy;
}

unsigned messages_at_one_time(const Message *messages, unsigned count)
{
    unsigned same = 0;
    while (same < count && messages[same].time == messages[0].time)
        same++;
    return same;
}

bool message_fires(const Message *message)
{
    return !message->count || !arg_is_number(&message->args[0]) || message->args[0].number != 0;
}

bool message_is_chatter(const Message *message)
{
    const char *address = message->address;
    const char *last = strrchr(address, '/');
    return strcmp(address, "/weft/error") == 0 || strcmp(address, "/ping") == 0 ||
           strcmp(address, "/accxyz") == 0 || (last && strcmp(last, "/z") == 0);
}
