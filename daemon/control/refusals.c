// Who is allowed, and the count and log of what is refused.
#include <string.h>

#include "daemon/base/log.h"
#include "daemon/control/control_state.h"

// A sender must not be able to fill the journal: after a burst, a line is allowed each interval.
enum { LOG_BURST = 10 };
static const double LOG_INTERVAL = 10; // seconds

bool control_allows(const Control *control, const Origin *origin)
{
    return origin->is_local || osc_config_allows(control->parts.osc, &origin->host);
}

bool control_accept_connection(Control *control, const Origin *origin)
{
    if (control_allows(control, origin))
        return true;
    control_log_refusal(control, origin, "", "that host is not in osc.allow");
    return false;
}

static bool may_log(Control *control)
{
    const double now = control_clock(control, STEADY_TIME);
    control->log_allowance =
        fmin(control->log_allowance + (now - control->log_time) / LOG_INTERVAL, LOG_BURST);
    control->log_time = now;
    if (control->log_allowance < 1) {
        control->unlogged++;
        return false;
    }
    if (control->unlogged)
        log_warning("%u more refusals were not logged", control->unlogged);
    control->unlogged = 0;
    control->log_allowance--;
    return true;
}

void control_log_refusal(Control *control, const Origin *origin, const char *address,
                         const char *reason)
{
    // TouchOSC announces each change of page on an address of one part, such as /2.
    const bool is_page = address[0] == '/' && !strchr(address + 1, '/');
    control->refused++;
    if (!is_page && !origin->sink->notice && may_log(control))
        log_warning("refused %.80s from %s: %s", *address ? address : "a packet",
                    origin->is_local ? origin->name : host_text(&origin->host).text, reason);
}

void control_refuse(Control *control, const Origin *origin, const char *address, const char *reason)
{
    outbox_notice(control, origin, NOTICE_ERROR, address, reason);
    control_log_refusal(control, origin, address, reason);
}
