// A web page elsewhere must not play the box through its visitor's browser. Checking Origin stops
// it doing so outright, and checking Host stops it giving its own name the box's address.
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "daemon/web/web_state.h"

// Takes the port off, the brackets of IPv6, and the dot that may end a name.
static bool name_in(const char *header, char name[HOST_NAME_MAX * 4])
{
    const bool has_brackets = header[0] == '[';
    const char *start = header + has_brackets;
    size_t length = strcspn(start, has_brackets ? "]" : ":");
    const char *rest = start + length + (has_brackets && start[length]);
    if (length >= (size_t)HOST_NAME_MAX * 4 ||
        (*rest && (*rest != ':' || rest[1 + strspn(rest + 1, "0123456789")])))
        return false;
    length -= length && start[length - 1] == '.';
    *(char *)mempcpy(name, start, length) = '\0';
    return true;
}

static bool is_own_name(const char *name)
{
    char own[HOST_NAME_MAX + sizeof ".local"] = "";
    gethostname(own, HOST_NAME_MAX);
    if (strcasecmp(name, own) == 0 || strcasecmp(name, "localhost") == 0)
        return true;
    char *end = strchrnul(own, '.');
    *end = '\0';
    if (strcasecmp(name, own) == 0)
        return true;
    stpcpy(end, ".local");
    return strcasecmp(name, own) == 0;
}

static bool is_ours(const Web *web, const char *header)
{
    const HttpConfig *config = &(*web->config)->http;
    char name[HOST_NAME_MAX * 4];
    Host address;
    if (!name_in(header, name) || !*name)
        return false;
    for (unsigned i = 0; config->names && i < setting_length(config->names); i++)
        if (strcasecmp(name, setting_item(config->names, i)->text) == 0)
            return true;
    return host_parse(name, &address) || is_own_name(name) ||
           zeroconf_is_host_name(web->zeroconf, name);
}

static bool is_origin_of(const char *host, const char *origin, const char *scheme)
{
    return strncasecmp(origin, scheme, strlen(scheme)) == 0 &&
           strcasecmp(origin + strlen(scheme), host) == 0;
}

const char *guard_check(const Web *web, const char *host, const char *origin)
{
    if (!host || !is_ours(web, host))
        return "the request's Host is not this machine; use its IP address or its own name, or add "
               "the name to http.names";
    if (origin && !is_origin_of(host, origin, "http://") && !is_origin_of(host, origin, "https://"))
        return "the request's Origin differs from its Host; pages from elsewhere may not play Weft";
    return NULL;
}
