// A configuration file, read and checked as far as that goes without a sample rate.
#pragma once

#include "daemon/base/network.h"
#include "dsp/chain/chain.h"

enum {
    CONFIG_VERSION = 1,
    DEFAULT_OSC_PORT = 7770,
    DEFAULT_HTTP_PORT = 7771,
    DEFAULT_RATE = 48000
};

typedef struct {
    const char *name;
    const Setting *inputs, *outputs; // as given: a count or a list of names; or NULL
    const Setting *connect;          // a list of pairs of port names, or NULL
    bool remember;                   // cables made by hand, in the state folder
} JackConfig;

typedef struct {
    Host host;
    unsigned port;
    unsigned feedback_port; // 0 for none
    Network *allow;         // NULL: whoever can reach a loopback socket
    unsigned allow_count;
    const Setting *map; // or NULL
} OscConfig;

typedef struct {
    unsigned port;        // 0: off
    const Setting *names; // further ones that the Host header may give, or NULL
} HttpConfig;

typedef struct {
    JackConfig jack;
    OscConfig osc;
    HttpConfig http;
    ChainConfig chain;
    Arena arena;
} Config;

// NULL if the file cannot be parsed. Otherwise mistakes leave defaults in place, so that the
// chain can still be checked: see report->errors.
Config *config_load(const char *path, Report *report);
Config *config_parse(const char *text, Report *report); // reads no file that it names
void config_free(Config *config);

// jack_config.c

typedef struct {
    char text[MAX_NAME + 1];
} PortName;

void jack_config_read(Config *config, const Setting *group, Report *report);
const Setting *jack_config_pairs(const Setting *given, Report *report); // NULL if none, or wrong
PortName jack_input_name(const JackConfig *jack, unsigned index);
PortName jack_output_name(const JackConfig *jack, unsigned index);

// Checks the port names and connections against the chain's channels.
bool jack_config_check(const JackConfig *jack, const Chain *chain, Report *report);

// osc_config.c

void osc_config_read(Config *config, const Setting *group, Report *report);
void http_config_read(Config *config, const Setting *group, Report *report); // after that
bool osc_config_allows(const OscConfig *osc, const Host *host);
