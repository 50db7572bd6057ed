// Avahi's calls wait for D-Bus, so they have a thread of their own.
#include "daemon/web/zeroconf.h"

#include <avahi-client/publish.h>
#include <avahi-common/alternative.h>
#include <avahi-common/domain.h>
#include <avahi-common/error.h>
#include <avahi-common/malloc.h>
#include <avahi-common/simple-watch.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/base/clock.h"
#include "daemon/base/log.h"
#include "daemon/base/thread.h"

enum { RETRY_MS = 3000, MOST_RENAMES = 100 };
static const double STOP_DEADLINE = 0.1; // seconds

struct Zeroconf {
    pthread_t thread;
    atomic_bool is_stopping;
    AvahiSimplePoll *poll;
    Host host;
    AvahiIfIndex interface;
    unsigned osc_port, http_port;

    pthread_mutex_t lock; // of `host_name`; never held during a call to Avahi
    char host_name[AVAHI_DOMAIN_NAME_MAX];

    // The thread's own.
    char *name;
    AvahiEntryGroup *group;
    bool has_failed;
};

static int add_service(const Zeroconf *zeroconf, const char *type, unsigned port)
{
    const Host *host = &zeroconf->host;
    const AvahiProtocol protocol = host_is_v4(host)    ? AVAHI_PROTO_INET
                                   : host_is_any(host) ? AVAHI_PROTO_UNSPEC
                                                       : AVAHI_PROTO_INET6;
    return port ? avahi_entry_group_add_service(zeroconf->group, zeroconf->interface, protocol, 0,
                                                zeroconf->name, type, NULL, NULL, (uint16_t)port,
                                                NULL)
                : AVAHI_OK;
}

// Another box, or another Weft, has the name: "weft" becomes "weft #2".
static void rename_service(Zeroconf *zeroconf)
{
    char *name = avahi_alternative_service_name(zeroconf->name);
    if (name) {
        avahi_free(zeroconf->name);
        zeroconf->name = name;
    }
    avahi_entry_group_reset(zeroconf->group);
}

static void publish(Zeroconf *zeroconf)
{
    int error = AVAHI_ERR_COLLISION;
    for (unsigned tries = 0; error == AVAHI_ERR_COLLISION && tries < MOST_RENAMES; tries++) {
        if (tries)
            rename_service(zeroconf);
        error = add_service(zeroconf, "_osc._udp", zeroconf->osc_port);
        error = error ? error : add_service(zeroconf, "_oscjson._tcp", zeroconf->http_port);
    }
    error = error ? error : avahi_entry_group_commit(zeroconf->group);
    if (error)
        log_warning("Avahi will not announce \"%s\": %s", zeroconf->name, avahi_strerror(error));
}

static void on_group(AvahiEntryGroup *group, AvahiEntryGroupState state, void *context)
{
    (void)group;
    Zeroconf *zeroconf = context;
    if (state == AVAHI_ENTRY_GROUP_ESTABLISHED) {
        log_info("announced on the network as \"%s\"", zeroconf->name);
    } else if (state == AVAHI_ENTRY_GROUP_COLLISION) {
        rename_service(zeroconf);
        publish(zeroconf);
    }
    zeroconf->has_failed |= state == AVAHI_ENTRY_GROUP_FAILURE;
}

static void note_host_name(Zeroconf *zeroconf, AvahiClient *client)
{
    const char *name = avahi_client_get_host_name_fqdn(client);
    pthread_mutex_lock(&zeroconf->lock);
    snprintf(zeroconf->host_name, sizeof zeroconf->host_name, "%s", name ? name : "");
    pthread_mutex_unlock(&zeroconf->lock);
}

bool zeroconf_is_host_name(Zeroconf *zeroconf, const char *name)
{
    if (!zeroconf)
        return false;
    pthread_mutex_lock(&zeroconf->lock);
    const bool is_same = *name && strcasecmp(name, zeroconf->host_name) == 0;
    pthread_mutex_unlock(&zeroconf->lock);
    return is_same;
}

static void on_client(AvahiClient *client, AvahiClientState state, void *context)
{
    Zeroconf *zeroconf = context;
    if (state == AVAHI_CLIENT_S_RUNNING)
        note_host_name(zeroconf, client); // before anyone can learn it from the announcement
    if (state == AVAHI_CLIENT_S_RUNNING && !zeroconf->group)
        zeroconf->group = avahi_entry_group_new(client, on_group, zeroconf);
    if (state == AVAHI_CLIENT_S_RUNNING && zeroconf->group &&
        avahi_entry_group_is_empty(zeroconf->group))
        publish(zeroconf);
    else if ((state == AVAHI_CLIENT_S_COLLISION || state == AVAHI_CLIENT_S_REGISTERING) &&
             zeroconf->group)
        avahi_entry_group_reset(zeroconf->group); // the machine is changing its name
    zeroconf->has_failed |= state == AVAHI_CLIENT_FAILURE;
}

// A wakeup that comes just before the wait is lost, so no wait is long.
static void *run(void *context)
{
    enum { LONGEST_WAIT_MS = 1000 };
    Zeroconf *zeroconf = context;
    while (!zeroconf->is_stopping) {
        zeroconf->has_failed = false;
        AvahiClient *client = avahi_client_new(avahi_simple_poll_get(zeroconf->poll),
                                               AVAHI_CLIENT_NO_FAIL, on_client, zeroconf, NULL);
        while (client && !zeroconf->has_failed && !zeroconf->is_stopping)
            avahi_simple_poll_iterate(zeroconf->poll, LONGEST_WAIT_MS);
        if (client)
            avahi_client_free(client); // and its group
        zeroconf->group = NULL;
        for (unsigned ms = 0; ms < RETRY_MS && !zeroconf->is_stopping; ms += LONGEST_WAIT_MS)
            avahi_simple_poll_iterate(zeroconf->poll, LONGEST_WAIT_MS);
    }
    return NULL;
}

static void release(Zeroconf *zeroconf)
{
    if (zeroconf->poll)
        avahi_simple_poll_free(zeroconf->poll);
    avahi_free(zeroconf->name);
    free(zeroconf);
}

Zeroconf *zeroconf_start(const char *name, const Host *host, unsigned interface, unsigned osc_port,
                         unsigned http_port)
{
    Zeroconf *zeroconf = malloc(sizeof *zeroconf);
    if (!zeroconf)
        return NULL;
    *zeroconf = (Zeroconf){.poll = avahi_simple_poll_new(),
                           .host = *host,
                           .interface = interface ? (AvahiIfIndex)interface : AVAHI_IF_UNSPEC,
                           .osc_port = osc_port,
                           .http_port = http_port,
                           .lock = PTHREAD_MUTEX_INITIALIZER,
                           .name = avahi_strdup(name)};
    if (zeroconf->poll && zeroconf->name && thread_start(&zeroconf->thread, run, zeroconf))
        return zeroconf;
    release(zeroconf);
    return NULL;
}

// A thread that hangs in D-Bus is left behind, with its memory.
void zeroconf_stop(Zeroconf *zeroconf)
{
    if (!zeroconf)
        return;
    const struct timespec deadline = to_timespec(wall_clock() + STOP_DEADLINE);
    zeroconf->is_stopping = true;
    avahi_simple_poll_wakeup(zeroconf->poll);
    if (pthread_timedjoin_np(zeroconf->thread, NULL, &deadline) == 0)
        release(zeroconf);
    else
        pthread_detach(zeroconf->thread);
}
