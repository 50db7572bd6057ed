// The `jack` group: the client's name, its ports and their connections.
#include <stdio.h>
#include <string.h>

#include "daemon/config/config.h"
#include "daemon/config/settings.h"
#include "dsp/base/hint.h"

static bool is_jack_name(const Setting *given)
{
    if (given->kind != IS_TEXT || !given->text[0] || strlen(given->text) > MAX_NAME)
        return false;
    for (const char *c = given->text; *c; c++)
        if ((unsigned char)*c < ' ' || *c == ':')
            return false;
    return true;
}

static unsigned port_count(const Setting *ports)
{
    return ports->kind == IS_NUMBER ? (unsigned)ports->number : setting_length(ports);
}

static const Setting *read_ports(const Setting *given, Report *report)
{
    unsigned count = 0;
    if (!given || given->kind == IS_NUMBER)
        return settings_whole_number(given, 0, MAX_CHANNELS, &count, report) ? given : NULL;
    if (given->kind == IS_TEXT && !given->text[strspn(given->text, "0123456789")]) {
        report_error(report, given->line, "\"%s\" is a count without quotes, or a list of names",
                     given->name);
        return NULL;
    }
    bool fine = setting_length(given) <= MAX_CHANNELS ||
                report_error(report, given->line, "\"%s\" has more than the limit of %d channels",
                             given->name, MAX_CHANNELS);
    for (unsigned i = 0; fine && i < setting_length(given); i++)
        fine = is_jack_name(setting_item(given, i)) ||
               report_error(report, given->line,
                            "\"%s\" is a count, or a list of port names in quotes, each of 1 to %d "
                            "bytes and with no colon",
                            given->name, MAX_NAME);
    return fine ? given : NULL;
}

const Setting *jack_config_pairs(const Setting *given, Report *report)
{
    for (unsigned i = 0; given && i < setting_length(given); i++) {
        const Setting *pair = setting_item(given, i);
        if (pair->kind != IS_LIST || pair->count != 2 || pair->items[0].kind != IS_TEXT ||
            pair->items[1].kind != IS_TEXT) {
            report_error(report, pair->line,
                         "\"%s\" is a list of pairs of ports, such as "
                         "%s = ( [\"out_1\", \"system:playback_1\"] );",
                         given->name, given->name);
            return NULL;
        }
    }
    return given;
}

static bool read_switch(const Setting *given, Report *report)
{
    if (!given)
        return false;
    if (given->kind == IS_SWITCH ||
        (given->kind == IS_NUMBER && (given->number == 0 || given->number == 1)))
        return given->number != 0;
    return report_error(report, given->line, "\"%s\" is true or false, without quotes",
                        given->name);
}

void jack_config_read(Config *config, const Setting *group, Report *report)
{
    static const char *const known[] = {"name", "inputs", "outputs", "connect", "remember", NULL};
    settings_check_group(group, known, report);
    const Setting *name = setting_find(group, "name");
    // The name is also a folder's, for the state.
    const bool is_named =
        name && is_jack_name(name) && !strchr(name->text, '/') && name->text[0] != '.';
    if (name && !is_named)
        report_error(
            report, name->line,
            "the JACK name is 1 to %d bytes in quotes, with no colon, slash or leading dot",
            MAX_NAME);
    config->jack = (JackConfig){
        .name = is_named ? name->text : "weft",
        .inputs = read_ports(setting_find(group, "inputs"), report),
        .outputs = read_ports(setting_find(group, "outputs"), report),
        .connect = jack_config_pairs(setting_find(group, "connect"), report),
        .remember = read_switch(setting_find(group, "remember"), report),
    };
    config->chain.inputs = config->jack.inputs ? port_count(config->jack.inputs) : 2;
}

static PortName port_name(const Setting *ports, const char *prefix, unsigned index)
{
    PortName name;
    if (ports && ports->kind != IS_NUMBER)
        snprintf(name.text, sizeof name.text, "%s", setting_item(ports, index)->text);
    else
        snprintf(name.text, sizeof name.text, "%s_%u", prefix, index + 1);
    return name;
}

PortName jack_input_name(const JackConfig *jack, unsigned index)
{
    return port_name(jack->inputs, "in", index);
}

PortName jack_output_name(const JackConfig *jack, unsigned index)
{
    return port_name(jack->outputs, "out", index);
}

// The inputs, then the outputs.
static PortName any_port_name(const JackConfig *jack, const Chain *chain, unsigned index)
{
    return index < chain->inputs ? jack_input_name(jack, index)
                                 : jack_output_name(jack, index - chain->inputs);
}

// Returns `count` if none of the first `count` ports has the name.
static unsigned find_port(const JackConfig *jack, const Chain *chain, const char *name,
                          unsigned count)
{
    unsigned index = 0;
    while (index < count && strcmp(any_port_name(jack, chain, index).text, name) != 0)
        index++;
    return index;
}

static bool check_end(const JackConfig *jack, const Chain *chain, const Setting *pair, unsigned end,
                      Report *report)
{
    const unsigned count = chain->inputs + chain->output.format.channels;
    const char *name = pair->items[end].text;
    const size_t own = strlen(jack->name);
    if (strncmp(name, jack->name, own) == 0 && name[own] == ':')
        name += own + 1;
    else if (strchr(name, ':'))
        return true;

    const unsigned index = find_port(jack, chain, name, count);
    if (index == count && strchr(name, '*'))
        return true;
    if (index == count) {
        Hint hint = {.word = name};
        for (unsigned i = 0; i < count; i++)
            hint_offer(&hint, any_port_name(jack, chain, i).text);
        return report_error(report, pair->line,
                            "Weft has no port \"%s\" (another client's is \"client:port\"); %s",
                            name, hint_text(&hint));
    }
    return (index < chain->inputs) == (end == 1) ||
           report_error(
               report, pair->line,
               "a connection goes from an output to an input, and \"%s\" is an %s; swap the two",
               name, end ? "output" : "input");
}

bool jack_config_check(const JackConfig *jack, const Chain *chain, Report *report)
{
    const unsigned outputs = chain->output.format.channels;
    if (jack->outputs && port_count(jack->outputs) != outputs)
        return report_error(
            report, jack->outputs->line,
            "\"outputs\" has %u ports, and the chain puts out %u channel%s; give one "
            "for each",
            port_count(jack->outputs), outputs, outputs == 1 ? "" : "s");
    for (unsigned i = 0; i < chain->inputs + outputs; i++) {
        const PortName name = any_port_name(jack, chain, i);
        const Setting *given = jack->outputs && i >= chain->inputs ? jack->outputs : jack->inputs;
        if (find_port(jack, chain, name.text, i) < i)
            return report_error(report, given ? given->line : 0,
                                "two ports are called \"%s\"; rename one", name.text);
    }
    bool fine = true;
    for (unsigned i = 0; jack->connect && i < jack->connect->count; i++)
        fine &= check_end(jack, chain, &jack->connect->items[i], 0, report) &&
                check_end(jack, chain, &jack->connect->items[i], 1, report);
    return fine;
}
