// HTTP and WebSockets: OSCQuery, the panel and metrics. It runs on the event loop, and shares the
// OSC server's store, checks and list of allowed hosts.
#pragma once

#include "daemon/control/control.h"

typedef struct Web Web;

// `*config` is whichever is in use. NULL, with the reason logged, on failure.
Web *web_open(Server *server, Config *const *config, const char *name);
void web_close(Web *web);

// Call after server_rebind(). It takes NULL too.
void web_rebind(Web *web);
