#include "daemon/commands/options.h"

#include <getopt.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "daemon/base/log.h"
#include "daemon/base/number.h"
#include "dsp/base/hint.h"

static const char usage[] =
    "Usage: weftd [-c FILE] [--state DIR | --no-state]\n"
    "       weftd check -c FILE [--rate HZ] [--period N]\n"
    "       weftd render -c FILE [-i IN] -o OUT [--seconds S] [--rate HZ] [--period N]\n"
    "                    [--script FILE] [--state DIR]\n"
    "       weftd response -c FILE -o OUT.svg|OUT.csv [--rate HZ]\n"
    "       weftd modules [TYPE] [--json]\n"
    "       weftd watch-jack\n"
    "\n"
    "With no command, plays the configured chain under JACK and takes changes over OSC.\n"
    "  check       checks a configuration, and prints its chain, its latency and,\n"
    "              for a --period, what each module costs\n"
    "  render      runs a sound file, or silence, through the chain\n"
    "  response    measures level, phase and group delay from each input to each output\n"
    "  modules     lists the module types, or one type's settings\n"
    "  watch-jack  for the JACK server's unit: has systemd restart it if it stalls\n"
    "\n"
    "  -c, --config FILE  the configuration (default: /etc/weft/weft.conf)\n"
    "  --state DIR        where values and presets are kept (default:\n"
    "                     $STATE_DIRECTORY, else $XDG_STATE_HOME/weft/NAME);\n"
    "                     for render, where its script's presets are (default: none)\n"
    "  --no-state         keep nothing\n"
    "  -i, --input IN     the sound file to read\n"
    "  -o, --output OUT   the sound file to write: .wav, .w64, .aiff, .caf or .flac\n"
    "  --seconds S        how much to render (default: as long as the input)\n"
    "  --rate HZ          the sample rate, if no input says (default: 48000)\n"
    "  --period N         frames at a time, 1 to 8192 (default: 256)\n"
    "  --script FILE      timed changes, one a line: SECONDS ADDRESS VALUES...\n"
    "  -h, --help, -V, --version\n"
    "\n"
    "JACK_DEFAULT_SERVER chooses the server; WEFT_KERNELS=baseline|avx2|avx512 forces a kernel "
    "set.\n"
    "Exit status: 0 success, 1 failure at run time, 2 a wrong command line or configuration.\n";

static const struct option all_options[] = {
    {"config", required_argument, NULL, 'c'},
    {"input", required_argument, NULL, 'i'},
    {"output", required_argument, NULL, 'o'},
    {"seconds", required_argument, NULL, 's'},
    {"rate", required_argument, NULL, 'r'},
    {"period", required_argument, NULL, 'p'},
    {"script", required_argument, NULL, 'x'},
    {"state", required_argument, NULL, 'd'},
    {"no-state", no_argument, NULL, 'n'},
    {"json", no_argument, NULL, 'j'},
    {"help", no_argument, NULL, 'h'},
    {"version", no_argument, NULL, 'V'},
    {0},
};

typedef struct {
    const char *name;
    ExitStatus (*run)(const Options *options);
    const char *takes; // letters of all_options
} Command;

static const Command commands[] = {
    {"", command_run, "cdn"},
    {"check", command_check, "crp"},
    {"render", command_render, "ciosrpxd"},
    {"response", command_response, "cor"},
    {"modules", command_modules, "j"},
    {"watch-jack", command_watch_jack, ""},
};

static ExitStatus command_help(const Options *options)
{
    (void)options;
    fputs(usage, stdout);
    return EXIT_FINE;
}

static ExitStatus command_version(const Options *options)
{
    (void)options;
    puts("weftd " WEFT_VERSION);
    return EXIT_FINE;
}

static const char *name_of(int letter)
{
    const struct option *option = all_options;
    while (option->val != letter)
        option++;
    return option->name;
}

static bool read_number(int letter, double min, double max, bool is_whole, double *number)
{
    if (number_parse(optarg, number) && *number >= min && *number <= max &&
        (!is_whole || *number == floor(*number)))
        return true;
    log_error("--%s takes a %snumber from %.0f to %.0f, not \"%s\"", name_of(letter),
              is_whole ? "whole " : "", min, max, optarg);
    return false;
}

static bool read_count(int letter, double min, double max, unsigned *count)
{
    double number = 0;
    if (!read_number(letter, min, max, true, &number))
        return false;
    *count = (unsigned)number;
    return true;
}

static bool read_option(Options *options, int letter)
{
    const char **const paths[] = {&options->config, &options->input, &options->output,
                                  &options->script, &options->state};
    const char *const path_letters = "cioxd";
    if (strchr(path_letters, letter))
        *paths[strchr(path_letters, letter) - path_letters] = optarg;
    if (letter == 'h' || letter == 'V')
        options->command = letter == 'h' ? command_help : command_version;
    options->no_state |= letter == 'n';
    options->json |= letter == 'j';
    if (letter == 's')
        return read_number(letter, 0, 1e7, false, &options->seconds);
    if (letter == 'r')
        return read_count(letter, LOWEST_RATE, HIGHEST_RATE, &options->rate);
    return letter != 'p' || read_count(letter, 1, LONGEST_PERIOD, &options->period);
}

static const Command *find_command(const char *name)
{
    Hint hint = {.word = name};
    for (const Command *command = commands + 1; command < commands + COUNT_OF(commands);
         command++) {
        if (strcmp(command->name, name) == 0)
            return command;
        hint_offer(&hint, command->name);
    }
    log_error("no command \"%s\"; %s", name,
              strchr(name, '.') ? "a configuration goes after -c" : hint_text(&hint));
    return NULL;
}

static bool choose_command(Options *options, char **words, const char *letters)
{
    const Command *command = *words ? find_command(*words++) : commands;
    if (!command)
        return false;
    options->command = command->run;
    if (command->run == command_modules && *words)
        options->type = *words++;
    const char stray = letters[strspn(letters, command->takes)];
    if (*words)
        log_error("\"%s\" is one word too many; a configuration goes after -c. See weftd --help",
                  *words);
    else if (stray)
        log_error("--%s does not go with `weftd%s%s`; see weftd --help", name_of(stray),
                  *command->name ? " " : "", command->name);
    else if (options->state && options->no_state)
        log_error("give --state or --no-state, not both");
    else
        return true;
    return false;
}

// getopt takes --co for --config, and a later release's --cost would then break that.
static bool is_spelt_out(const char *word, int letter)
{
    return word[1] != '-' || strcspn(word + 2, "=") == strlen(name_of(letter));
}

// getopt passes over other words, and stays on this one while it has letters left.
static const char *next_option(char **words)
{
    while (*words && ((*words)[0] != '-' || !(*words)[1]))
        words++;
    return *words ? *words : "";
}

bool options_parse(Options *options, int argc, char **argv)
{
    char letters[COUNT_OF(all_options)] = "";
    *options = (Options){.config = "/etc/weft/weft.conf", .seconds = -1};
    for (;;) {
        const char *word = next_option(argv + optind);
        const int letter = getopt_long(argc, argv, ":c:i:o:hV", all_options, NULL);
        if (letter == -1)
            return options->command || choose_command(options, argv + optind, letters);
        if (letter == '?' || letter == ':' || !is_spelt_out(word, letter)) {
            log_error(letter == ':' ? "%s needs a value; see weftd --help"
                                    : "no option %s; see weftd --help",
                      word);
            return false;
        }
        if (!read_option(options, letter))
            return false;
        if (!strchr(letters, letter))
            letters[strlen(letters)] = (char)letter;
    }
}
