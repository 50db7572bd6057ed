#include "daemon/script/script.h"

#include <stdlib.h>
#include <string.h>

#include "daemon/base/number.h"
#include "daemon/base/text_file.h"

typedef struct {
    Message message;
    unsigned number;
} Line;

const char *word_to_arg(const char *word, Arg *arg)
{
    *arg = (Arg){.type = 'd'};
    if (number_parse(word, &arg->number))
        return NULL;
    if (strcasecmp(word, "true") == 0)
        *arg = (Arg){.type = 'T', .number = 1};
    else if (strcasecmp(word, "false") == 0)
        *arg = (Arg){.type = 'F'};
    else
        *arg = text_arg(word);
    return number_trouble(word);
}

// NULL at the end of the line or at a comment.
static char *next_word(char **rest)
{
    char *word = *rest + strspn(*rest, " \t\f");
    if (!*word || *word == '#')
        return NULL;
    *rest = word + strcspn(word, " \t\f");
    if (**rest)
        *(*rest)++ = '\0';
    return word;
}

static const char *read_value(char *word, Arg *arg)
{
    const size_t length = strlen(word);
    if (length < 2 || word[0] != '"' || word[length - 1] != '"')
        return word_to_arg(word, arg);
    word[length - 1] = '\0';
    *arg = text_arg(word + 1);
    return NULL;
}

static bool read_line(Line *line, const char *time, char *rest, Arg **args, Report *report)
{
    Message *message = &line->message;
    if (!number_parse(time, &message->time) || message->time < 0)
        return report_error(report, line->number, "\"%s\" is not a time: %s", time,
                            number_trouble(time) && message->time >= 0
                                ? number_trouble(time)
                                : "a line begins with seconds from 0, as in 0.5 /gain/gain -6");
    message->address = next_word(&rest);
    if (!message->address || message->address[0] != '/')
        return report_error(report, line->number,
                            "an address must follow the time, as in 0.5 /gain/gain -6");
    message->args = *args;
    for (char *word = next_word(&rest); word; word = next_word(&rest), message->count++) {
        const char *trouble = read_value(word, (*args)++);
        if (trouble)
            return report_error(report, line->number, "\"%s\": %s", word, trouble);
    }
    return message->count || strncmp(message->address, "/weft/", 6) == 0 ||
           message_is_chatter(message) ||
           report_error(report, line->number,
                        "%s: a value must follow the address; to read it, ask a running daemon "
                        "with weftctl get",
                        message->address);
}

static int compare_lines(const void *first, const void *second)
{
    const Line *a = first;
    const Line *b = second;
    if (a->message.time != b->message.time)
        return a->message.time < b->message.time ? -1 : 1;
    return (a->number > b->number) - (a->number < b->number);
}

static bool read_lines(Script *script, char *text, Report *report)
{
    size_t most = 0;
    for (const char *c = text; *c; c++)
        most += *c == '\n';
    Arg *args = ARENA_NEW(&script->arena, Arg, strlen(text) / 2);
    Line *lines = ARENA_NEW(&script->arena, Line, most);
    script->messages = ARENA_NEW(&script->arena, Message, most);
    script->lines = ARENA_NEW(&script->arena, unsigned, most);
    if (!script->lines)
        return report_no_memory(report);

    bool fine = true;
    for (unsigned number = 1; text; number++) {
        char *rest = strsep(&text, "\n");
        const char *time = next_word(&rest);
        if (time) {
            lines[script->count] = (Line){.number = number};
            const bool is_read = read_line(&lines[script->count], time, rest, &args, report);
            script->count += is_read;
            fine &= is_read;
        }
    }
    qsort(lines, script->count, sizeof *lines, compare_lines);
    for (unsigned i = 0; i < script->count; i++) {
        script->messages[i] = lines[i].message;
        script->lines[i] = lines[i].number;
    }
    return fine;
}

bool script_load(Script *script, const char *path, Report *report)
{
    *script = (Script){0};
    char *text = text_file_read(path, report);
    if (!text)
        return false;
    if (!arena_adopt(&script->arena, text, free))
        return report_no_memory(report);
    return read_lines(script, text, report);
}

void script_free(Script *script)
{
    arena_free(&script->arena);
}
