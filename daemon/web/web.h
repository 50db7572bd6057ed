// HTTP and WebSockets: OSCQuery, the panel and metrics. It runs on the event loop, and is one more
// door to the control core.
#pragma once

#include "daemon/osc/server.h"
#include "daemon/web/zeroconf.h"

typedef struct Web Web;

// `*config` is whichever is in use. NULL, with the reason logged, on failure.
Web *web_open(Server *server, Config *const *config, const char *name);
void web_close(Web *web);

// Call after control_rebind(). It takes NULL too.
void web_rebind(Web *web);

// Lets in requests for the host name that `zeroconf` announces. Either may be NULL.
void web_set_zeroconf(Web *web, Zeroconf *zeroconf);
