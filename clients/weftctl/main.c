// weftctl: a command line for running daemons.
#include <stdio.h>
#include <string.h>

#include "clients/weftctl/weftctl.h"
#include "daemon/base/log.h"
#include "dsp/base/hint.h"

static const char usage[] =
    "Usage: weftctl [--to HOST:PORT]... [--json] COMMAND\n"
    "\n"
    "  get ADDRESS                  print its values; with a pattern, a line for each match\n"
    "  set ADDRESS VALUE... [ADDRESS VALUE...]\n"
    "                               change them all on one sample, or none\n"
    "  list                         every address, with its values and range\n"
    "  status                       JACK's state, the load, and message counts\n"
    "  watch                        print changes as they come; on a terminal, level bars too\n"
    "  reload                       read the configuration again, and report its errors\n"
    "  play SCRIPT                  send timed changes, one a line: SECONDS ADDRESS VALUES...\n"
    "  preset save|delete NAME\n"
    "  preset load NAME [SECONDS]   load it, or glide there\n"
    "  preset list\n"
    "  cables                       the JACK connections that were made by hand\n"
    "  cables forget [FROM TO]      forget all of them, or one\n"
    "  touchosc -o FILE.tosc        write a TouchOSC layout for the running chain\n"
    "\n"
    "  --to HOST:PORT   the daemon (default: 127.0.0.1:7770); several get one shared time tag\n"
    "  --json           print JSON\n"
    "  -h, --help, -V, --version\n"
    "\n"
    "Exit status: 0 success, 1 refused or no daemon, 2 a wrong command line, script or file.\n";

static const struct {
    const char *name;
    ExitStatus (*run)(Invocation *invocation);
    bool takes_words;
} commands[] = {
    {"get", ctl_get, true},        {"set", ctl_set, true},
    {"list", ctl_list, false},     {"status", ctl_status, false},
    {"watch", ctl_watch, false},   {"play", ctl_play, true},
    {"preset", ctl_preset, true},  {"touchosc", ctl_touchosc, false},
    {"reload", ctl_reload, false}, {"cables", ctl_cables, true},
};

bool connect_all(Invocation *invocation)
{
    for (unsigned i = 0; i < invocation->remote_count; i++) {
        invocation->remotes[i] = remote_open(invocation->names[i]);
        if (!invocation->remotes[i])
            return false;
        invocation->remotes[i]->is_one_of_many = invocation->remote_count > 1;
    }
    return true;
}

static bool is_either(const char *word, const char *a, const char *b)
{
    return strcmp(word, a) == 0 || strcmp(word, b) == 0;
}

static ExitStatus add_remote(Invocation *invocation, const char *name)
{
    if (!name || !remote_check_name(name))
        return WRONG("--to takes HOST:PORT, such as 192.168.1.20:7770 or [::1]:7770");
    if (invocation->remote_count == MAX_REMOTES)
        return WRONG("--to is given more than the limit of %d times", MAX_REMOTES);
    invocation->names[invocation->remote_count++] = name;
    return EXIT_FINE;
}

// getopt would take the value -6 for an option.
static ExitStatus read_options(Invocation *invocation, char **rest)
{
    ExitStatus status = EXIT_FINE;
    invocation->words = rest;
    while (*rest && status == EXIT_FINE) {
        char *word = *rest++;
        if (strcmp(word, "--to") == 0)
            status = add_remote(invocation, *rest++);
        else if (strncmp(word, "--to=", 5) == 0)
            status = add_remote(invocation, word + 5);
        else if (is_either(word, "-o", "--output") && *rest)
            invocation->output = *rest++;
        else if (strcmp(word, "--json") == 0)
            invocation->json = true;
        else if (strncmp(word, "--", 2) == 0)
            status = WRONG("no option %s; see weftctl --help", word);
        else
            invocation->words[invocation->word_count++] = word;
    }
    return status == EXIT_FINE && !invocation->remote_count
               ? add_remote(invocation, "127.0.0.1:7770")
               : status;
}

static ExitStatus run_command(Invocation *invocation)
{
    if (!invocation->word_count)
        return WRONG("a command is missing; see weftctl --help");
    Hint hint = {.word = *invocation->words++};
    invocation->word_count--;
    for (size_t i = 0; i < COUNT_OF(commands); i++) {
        hint_offer(&hint, commands[i].name);
        if (strcmp(commands[i].name, hint.word) != 0)
            continue;
        if (invocation->word_count && !commands[i].takes_words)
            return WRONG("\"%s\" does not go with %s; see weftctl --help", invocation->words[0],
                         hint.word);
        if (invocation->output && commands[i].run != ctl_touchosc)
            return WRONG("-o goes with touchosc alone");
        return commands[i].run(invocation);
    }
    return WRONG("no command \"%s\"; %s", hint.word, hint_text(&hint));
}

int main(int argc, char **argv)
{
    for (int i = 1; i < argc; i++) {
        if (is_either(argv[i], "-h", "--help") || is_either(argv[i], "-V", "--version")) {
            fputs(is_either(argv[i], "-h", "--help") ? usage : "weftctl " WEFT_VERSION "\n",
                  stdout);
            return EXIT_FINE;
        }
    }
    Invocation invocation = {0};
    ExitStatus status = read_options(&invocation, argv + 1);
    if (status == EXIT_FINE)
        status = run_command(&invocation);
    for (unsigned i = 0; i < invocation.remote_count; i++)
        remote_close(invocation.remotes[i]);
    return (int)(fflush(stdout) == 0 || status != EXIT_FINE ? status : EXIT_FAILED);
}
