// weftd check: validates a configuration, and prints its chain.
#include <stdio.h>
#include <string.h>

#include "daemon/base/log.h"
#include "daemon/commands/offline.h"
#include "daemon/offline/cost.h"
#include "daemon/offline/headroom.h"
#include "dsp/base/maths.h"

static void print_source(const Chain *chain, const Source *source)
{
    for (unsigned i = 0; i < source->reference_count; i++) {
        const Reference reference = source->references[i];
        printf("%s%s", i ? " + " : "", chain_name_of(chain, reference.module));
        if (reference.channel)
            printf(".%u", reference.channel);
    }
}

typedef struct {
    char text[32];
} LatencyText;

static LatencyText latency_text(Latency latency)
{
    LatencyText result;
    snprintf(result.text, sizeof result.text, latency.least == latency.most ? "%u" : "%u to %u",
             latency.least, latency.most);
    return result;
}

static void print_module(const Chain *chain, const Module *module, int name_width, int wire_width)
{
    Latency latency = module->paths[0];
    for (unsigned i = 1; i < module->out.channels; i++)
        latency = (Latency){smaller(latency.least, module->paths[i].least),
                            larger(latency.most, module->paths[i].most)};
    printf("%-*s  %-9s  %8u  %-*s  %-12s  ", name_width, module->name, module->type->name,
           module->out.channels, wire_width, format_describe(module->out).text,
           latency_text(latency).text);
    print_source(chain, &module->sources[0]);
    printf("%s%s", module->type->takes ? "" : "-", module->loop_piece ? " (a loop)" : "");
    for (unsigned i = 1; i < module->source_count; i++) {
        printf(module->sources[i].drives ? "; %s follows " : "; %s from ", module->sources[i].name);
        print_source(chain, &module->sources[i]);
    }
    putchar('\n');
}

static void print_chain(const Chain *chain, const JackConfig *jack)
{
    unsigned name_width = 6;
    unsigned wire_width = 8;
    for (unsigned i = 0; i < chain->module_count; i++) {
        name_width = larger(name_width, (unsigned)strlen(chain->modules[i].name));
        wire_width =
            larger(wire_width, (unsigned)strlen(format_describe(chain->modules[i].out).text));
    }
    printf("%u input%s at %.0f Hz\n\n", chain->inputs, chain->inputs == 1 ? "" : "s", chain->rate);
    if (chain->module_count)
        printf("%-*s  %-9s  %8s  %-*s  %-12s  %s\n", name_width, "module", "type", "channels",
               wire_width, "puts out", "latency", "from");
    for (unsigned i = 0; i < chain->module_count; i++)
        print_module(chain, &chain->modules[i], (int)name_width, (int)wire_width);
    putchar('\n');

    for (unsigned i = 0; i < chain->output.format.channels; i++) {
        const Outlet outlet = chain->output.outlets[i];
        const Latency latency = chain_latency_at(chain, outlet);
        printf("%s: from %s.%u, latency %s samples (%.2f ms)\n", jack_output_name(jack, i).text,
               chain_name_of(chain, outlet.module), outlet.channel + 1, latency_text(latency).text,
               latency.most * 1000 / chain->rate);
    }
}

static void print_cost(const Chain *chain, unsigned period, Report *report)
{
    const double period_us = period / chain->rate * 1e6;
    Cost cost;
    if (!cost_measure(&cost, chain, period, report))
        return;
    printf("\nShares of a period of %u frames (%.0f us) on this machine, with %s kernels:\n",
           period, period_us, kernels->name);
    for (unsigned i = 0; i < chain->module_count; i++)
        printf("%9.3f%% %9.2f us  %s\n", 100 * cost.modules[i], cost.modules[i] * period_us,
               chain->modules[i].name);
    printf("%9.3f%% %9.2f us  the whole chain, on average\n", 100 * cost.mean,
           cost.mean * period_us);
    printf("%9.3f%% %9.2f us  the worst period\n", 100 * cost.worst, cost.worst * period_us);

    // A change costs up to three times as much while it fades.
    if (cost.worst >= 1)
        puts("It does not fit: use a longer period, or fewer or smaller modules.");
    else if (cost.worst + 2 * cost.mean >= 0.7)
        puts("It fits, but changes or other clients may cause xruns: consider a longer period.");
    else
        puts("It fits.");
}

// Alike outputs share a warning.
static void warn_of_overloads(const Chain *chain, const JackConfig *jack, Report *report)
{
    enum { MOST_SECONDS = 2 };
    const unsigned outputs = chain->output.format.channels;
    Overload overloads[MAX_CHANNELS];
    Report unheard = {0};
    Probe probe = probe_begin(chain, MOST_SECONDS, &unheard);
    if (!headroom_measure(&probe, overloads))
        report_warning(report, 0,
                       "the chain is too large to be tried for overloads here; see its levels with "
                       "`weftd response`");
    for (unsigned i = 0, end = 0; i < outputs; i = end) {
        const Overload *overload = &overloads[i];
        for (end = i + 1; end < outputs && fabs(overloads[end].db - overload->db) < 0.01;)
            end++;
        char cause[48] = "the chain's own sound";
        if (overload->hz > 0)
            snprintf(cause, sizeof cause, "a full-scale input at %.0f Hz", overload->hz);
        if (overload->db > 0)
            report_warning(report, chain->output.line,
                           "%s takes %s%s%s %.1f dB past full scale; "
                           "lower a gain by that much, or end with { type = \"limiter\"; }",
                           cause, jack_output_name(jack, i).text,
                           end == i + 1   ? ""
                           : end == i + 2 ? " and "
                                          : " to ",
                           end == i + 1 ? "" : jack_output_name(jack, end - 1).text, overload->db);
    }
}

ExitStatus command_check(const Options *options)
{
    Report report = {0};
    Offline offline;
    const bool fine = offline_open(&offline, options, &report);
    const Chain *chain = fine ? offline.setup.store->chain : NULL;
    if (fine)
        warn_of_overloads(chain, &offline.config->jack, &report);
    log_report(&report, options->config);
    if (fine)
        print_chain(chain, &offline.config->jack);
    if (fine && options->period)
        print_cost(chain, options->period, &report);
    log_report(&report, options->config);
    offline_close(&offline);
    return fine ? EXIT_FINE : EXIT_WRONG;
}
