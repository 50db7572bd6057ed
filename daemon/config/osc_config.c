// The `osc` and `http` groups: where Weft listens, and to whom.
#include <stdint.h>
#include <string.h>

#include "daemon/config/config.h"
#include "daemon/config/settings.h"

static void read_allow(Config *config, const Setting *given, Report *report)
{
    OscConfig *osc = &config->osc;
    osc->allow = ARENA_NEW(&config->arena, Network, setting_length(given));
    for (unsigned i = 0; osc->allow && i < setting_length(given); i++) {
        const Setting *item = setting_item(given, i);
        if (item->kind == IS_TEXT && network_parse(item->text, &osc->allow[osc->allow_count]))
            osc->allow_count++;
        else
            report_error(report, item->line,
                         "\"allow\" takes IP addresses and ranges in quotes, such as "
                         "\"192.168.1.0/24\"; \"%s\" is not one",
                         item->kind == IS_TEXT ? item->text : setting_kind_name(item));
    }
}

void osc_config_read(Config *config, const Setting *group, Report *report)
{
    static const char *const known[] = {"host", "port", "allow", "feedbackPort", "map", NULL};
    OscConfig *osc = &config->osc;
    const Setting *host = setting_find(group, "host");
    const Setting *allow = setting_find(group, "allow");
    *osc = (OscConfig){
        .host = LOOPBACK_V4, .port = DEFAULT_OSC_PORT, .map = setting_find(group, "map")};

    settings_check_group(group, known, report);
    settings_whole_number(setting_find(group, "port"), 1, UINT16_MAX, &osc->port, report);
    settings_whole_number(setting_find(group, "feedbackPort"), 1, UINT16_MAX, &osc->feedback_port,
                          report);
    if (allow)
        read_allow(config, allow, report);
    if (host && (host->kind != IS_TEXT || !host_parse(host->text, &osc->host)))
        report_error(report, host->line,
                     "\"host\" is an IP address of this machine or a multicast group, in quotes; "
                     "\"0.0.0.0\" or \"::\" listens on all addresses");
    else if (host && !allow && !host_is_loopback(&osc->host))
        report_error(report, host->line,
                     "anyone on the network could play this host; say who may, such as "
                     "allow = [\"192.168.1.0/24\"];");
}

void http_config_read(Config *config, const Setting *group, Report *report)
{
    static const char *const known[] = {"port", "names", NULL};
    const Setting *names = setting_find(group, "names");
    HttpConfig *http = &config->http;
    *http = (HttpConfig){group ? DEFAULT_HTTP_PORT : 0, names};
    settings_check_group(group, known, report);
    settings_whole_number(setting_find(group, "port"), 1, UINT16_MAX, &http->port, report);
    if (group && http->port == config->osc.port)
        report_error(report, group->line, "OSC has TCP port %u; give http another port",
                     http->port);
    for (unsigned i = 0; names && i < setting_length(names); i++)
        if (setting_item(names, i)->kind != IS_TEXT || strpbrk(setting_item(names, i)->text, ":/"))
            report_error(report, names->line,
                         "\"names\" takes host names in quotes, with no port, such as \"box.lan\"");
}

bool osc_config_allows(const OscConfig *osc, const Host *host)
{
    if (!osc->allow)
        return host_is_loopback(host);
    bool allowed = host_equal(host, &LOOPBACK_V4) || host_equal(host, &LOOPBACK_V6);
    for (unsigned i = 0; !allowed && i < osc->allow_count; i++)
        allowed = network_contains(&osc->allow[i], host);
    return allowed;
}
