// /weft/metrics, in Prometheus's text format.
#include <stdio.h>
#include <string.h>

#include "daemon/web/web_state.h"

static void begin(FILE *out, const char *name, const char *help)
{
    fprintf(out, "# HELP weft_%s %s\n# TYPE weft_%s %s\n", name, help, name,
            strstr(name, "_total") ? "counter" : "gauge");
}

static void write_one(FILE *out, const char *name, const char *help, double value)
{
    begin(out, name, help);
    fprintf(out, "weft_%s %.10g\n", name, value);
}

// Modules' names have nothing in them that a label would need escaped.
static void write_reading(FILE *out, const Entry *entry)
{
    const Value *value = entry->value;
    for (unsigned i = 0; i < value->columns; i++) {
        fprintf(out, "weft_%s{module=\"%s\"", value->param->metric, entry->module->name);
        if (value->param->shape == EACH)
            fprintf(out, ",channel=\"%u\"", i + 1);
        fprintf(out, "} %.10g\n", value->numbers[i]);
    }
}

static bool is_metric(const Entry *entry, const char *name)
{
    return entry->value->param->metric && strcmp(entry->value->param->metric, name) == 0;
}

// The format wants all lines of one metric together, under one heading.
static void write_readings(FILE *out, const Entry *entries, const Entry *end)
{
    for (const Entry *first = entries; first < end; first++) {
        const Param *param = first->value->param;
        bool is_first = param->metric != NULL;
        for (const Entry *entry = first; is_first && entry > entries; entry--)
            is_first = !is_metric(entry - 1, param->metric);
        if (!is_first)
            continue;
        begin(out, param->metric, param->help);
        for (const Entry *entry = first; entry < end; entry++)
            if (is_metric(entry, param->metric))
                write_reading(out, entry);
    }
}

void metrics_write(Web *web, FILE *out)
{
    static const char *const names[STATUS_COUNT] = {
        [STATUS_RATE] = "sample_rate_hertz",
        [STATUS_PERIOD] = "period_frames",
        [STATUS_LATENCY] = "latency_samples",
        [STATUS_LOAD] = "load_percent",
        [STATUS_XRUNS] = "xruns_total",
        [STATUS_REALTIME] = "realtime",
        [STATUS_RECEIVED] = "messages_received_total",
        [STATUS_REFUSED] = "messages_refused_total",
        [STATUS_LATE] = "messages_late_total",
        [STATUS_DROPPED] = "messages_dropped_total",
    };
    Arg values[STATUS_COUNT];
    status_read(web->control, values);
    begin(out, "info", "The version, and the instruction set in use");
    fprintf(out, "weft_info{version=\"%s\",kernels=\"%s\"} 1\n", WEFT_VERSION, kernels->name);
    write_one(out, "running", "1 while playing, 0 while JACK is away or stalled",
              strcmp(values[STATUS_STATE].text, "running") == 0);
    for (unsigned i = 0; i < STATUS_COUNT; i++)
        if (names[i])
            write_one(out, names[i], status_items[i].help, values[i].number);

    control_read_meters(web->control);
    const Store *readings = web_store(web);
    write_readings(out, readings->entries, readings->entries + readings->entry_count);
}
