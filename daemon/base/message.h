// A request or an answer, wherever it came from: a packet, a script or a command line.
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "dsp/base/report.h"

typedef struct {
    char type; // OSC's tag: i h f d T F are numbers, s is text
    double number;
    union {
        const char *text;
        int64_t exact; // of an h
    };
} Arg;

typedef struct {
    const char *address;
    const Arg *args;
    unsigned count;
    double time; // seconds; 0 for at once
} Message;

// Why a message changed nothing.
typedef struct {
    const char *address;
    char reason[MAX_REMARK];
} Refusal;

// Returns false, for `return refuse(...)`.
PRINTF_LIKE(2, 3) bool refuse(Refusal *refusal, const char *format, ...);

static inline Arg text_arg(const char *text)
{
    return (Arg){.type = 's', .text = text};
}

static inline Arg number_arg(char type, double number)
{
    return (Arg){.type = type, .number = number};
}

bool arg_is_number(const Arg *arg);

// A finite number, or a refusal.
MUST_USE bool arg_to_number(const Arg *arg, double *number, Refusal *refusal);

// A copy of messages and all that they point to, in one block to free(). NULL if memory runs out.
Message *messages_copy(const Message *messages, unsigned count);
size_t messages_size(const Message *messages, unsigned count); // of that block

// How many messages from the first share its time, and so form one bundle.
unsigned messages_at_one_time(const Message *messages, unsigned count);

// A command fires on no argument or a non-zero one, so that a button's release does nothing.
bool message_fires(const Message *message);

// What controllers send unasked, and other daemons' errors: passed over in silence.
bool message_is_chatter(const Message *message);
