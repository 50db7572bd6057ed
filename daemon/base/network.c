#include "daemon/base/network.h"

#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { V4_OFFSET = 12 };

const Host LOOPBACK_V4 = {.s6_addr = {[10] = 0xFF, 0xFF, 127, 0, 0, 1}};
const Host LOOPBACK_V6 = IN6ADDR_LOOPBACK_INIT;

bool host_parse(const char *text, Host *host)
{
    *host = LOOPBACK_V4;
    return strcasecmp(text, "localhost") == 0 ||
           inet_pton(AF_INET, text, host->s6_addr + V4_OFFSET) == 1 ||
           inet_pton(AF_INET6, text, host) == 1;
}

HostText host_text(const Host *host)
{
    HostText result;
    if (host_is_v4(host))
        inet_ntop(AF_INET, host->s6_addr + V4_OFFSET, result.text, sizeof result.text);
    else
        inet_ntop(AF_INET6, host, result.text, sizeof result.text);
    return result;
}

Host host_from_v4(struct in_addr address)
{
    Host host = LOOPBACK_V4;
    memcpy(host.s6_addr + V4_OFFSET, &address, sizeof address);
    return host;
}

Host host_from_address(const struct sockaddr *address)
{
    const void *whole = address;
    return address->sa_family == AF_INET6
               ? ((const struct sockaddr_in6 *)whole)->sin6_addr
               : host_from_v4(((const struct sockaddr_in *)whole)->sin_addr);
}

sa_family_t host_family(const Host *host)
{
    return host_is_v4(host) ? AF_INET : AF_INET6;
}

bool host_equal(const Host *a, const Host *b)
{
    return memcmp(a->s6_addr, b->s6_addr, sizeof a->s6_addr) == 0;
}

bool host_is_v4(const Host *host)
{
    return IN6_IS_ADDR_V4MAPPED(host);
}

bool host_is_loopback(const Host *host)
{
    return host_is_v4(host) ? host->s6_addr[V4_OFFSET] == 127 : IN6_IS_ADDR_LOOPBACK(host);
}

bool host_is_any(const Host *host)
{
    return host_is_v4(host) ? host->s6_addr32[3] == 0 : IN6_IS_ADDR_UNSPECIFIED(host);
}

bool host_is_multicast(const Host *host)
{
    return host_is_v4(host) ? IN_MULTICAST(ntohl(host->s6_addr32[3])) : IN6_IS_ADDR_MULTICAST(host);
}

bool network_parse(const char *text, Network *network)
{
    char address[INET6_ADDRSTRLEN + 1];
    const char *slash = strchrnul(text, '/');
    snprintf(address, sizeof address, "%.*s", (int)(slash - text), text);
    network->bits = 128;
    if (!host_parse(address, &network->host))
        return false;
    if (!*slash)
        return true;
    const size_t digits = strspn(slash + 1, "0123456789");
    if (digits < 1 || digits > 3 || slash[1 + digits])
        return false;
    network->bits =
        (unsigned)strtoul(slash + 1, NULL, 10) + (strchr(address, ':') ? 0 : 8 * V4_OFFSET);
    return network->bits <= 128;
}

bool network_contains(const Network *network, const Host *host)
{
    const unsigned bytes = network->bits / 8;
    const unsigned rest = network->bits % 8;
    return memcmp(network->host.s6_addr, host->s6_addr, bytes) == 0 &&
           (!rest || (network->host.s6_addr[bytes] ^ host->s6_addr[bytes]) >> (8 - rest) == 0);
}
