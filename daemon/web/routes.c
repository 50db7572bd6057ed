// What each path is answered with.
#include <microhttpd.h>
#include <stdlib.h>
#include <string.h>

#include "daemon/touchosc/layout.h"
#include "daemon/web/assets.h"
#include "daemon/web/curves.h"
#include "daemon/web/web_state.h"

#define PLAIN_TEXT "text/plain; charset=utf-8"

// Making a larger one would hold up OSC for a second or more.
enum { MOST_LAYOUT_ENTRIES = 8192 };

Reply reply_text(unsigned status, const char *text)
{
    return (Reply){status, PLAIN_TEXT, NULL, (void *)text, strlen(text), true};
}

static Reply reply_made(const char *type, void *body, size_t size)
{
    return body ? (Reply){MHD_HTTP_OK, type, NULL, body, size, false}
                : reply_text(MHD_HTTP_SERVICE_UNAVAILABLE, "out of memory");
}

static Reply reply_json(json_t *json)
{
    char *text = json_dumps(json, JSON_COMPACT | JSON_REAL_PRECISION(15));
    json_decref(json);
    return reply_made("application/json", text, text ? strlen(text) : 0);
}

static Reply serve_asset(const char *name)
{
    static const char *const types[][2] = {{".html", "text/html; charset=utf-8"},
                                           {".css", "text/css; charset=utf-8"},
                                           {".js", "text/javascript; charset=utf-8"},
                                           {".svg", "image/svg+xml"}};
    for (const Asset *asset = assets; asset->name; asset++)
        for (size_t i = 0; strcmp(asset->name, name) == 0 && i < COUNT_OF(types); i++)
            if (strcmp(strchrnul(name, '.'), types[i][0]) == 0)
                return (Reply){MHD_HTTP_OK,          types[i][1], NULL,
                               (void *)asset->bytes, asset->size, true};
    return reply_text(MHD_HTTP_NOT_FOUND, "the panel has no such file");
}

static Reply serve_metrics(Web *web)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (out) {
        metrics_write(web, out);
        fclose(out);
    }
    return reply_made("text/plain; version=0.0.4; charset=utf-8", text, size);
}

static Reply serve_layout(Web *web)
{
    if (web_store(web)->entry_count > MOST_LAYOUT_ENTRIES)
        return reply_text(
            MHD_HTTP_INSUFFICIENT_STORAGE,
            "the chain is past the limit of 8192 parameters for this; use weftctl touchosc");
    json_t *parameters = parameters_json(web);
    json_t *presets = presets_json(web);
    size_t size = 0;
    void *layout = parameters && presets ? layout_make(parameters, presets, &size) : NULL;
    json_decref(parameters);
    json_decref(presets);
    Reply reply = reply_made("application/octet-stream", layout, size);
    reply.file_name = layout ? "attachment; filename=\"weft.tosc\"" : NULL;
    return reply;
}

static Reply serve_curves(Web *web, const char *name)
{
    const Module *module = chain_find(web_store(web)->chain, name);
    if (!module || !module_has_curves(module))
        return reply_text(MHD_HTTP_NOT_FOUND, "the chain has no filter of that name");
    return reply_json(curves_json(module));
}

static bool is_attribute(const char *name)
{
    static const char *const names[] = {"FULL_PATH", "CONTENTS",    "TYPE", "ACCESS",  "VALUE",
                                        "RANGE",     "DESCRIPTION", "UNIT", "CLIPMODE"};
    for (size_t i = 0; i < COUNT_OF(names); i++)
        if (strcmp(name, names[i]) == 0)
            return true;
    return false;
}

static Reply serve_node(Web *web, const char *path, const char *attribute)
{
    if (attribute && !is_attribute(attribute))
        return reply_text(MHD_HTTP_BAD_REQUEST, "no such attribute; ?HOST_INFO lists them");
    bool is_too_large = false;
    json_t *node =
        tree_node(web, path, attribute && strcmp(attribute, "CONTENTS") != 0, &is_too_large);
    if (is_too_large)
        return reply_text(
            MHD_HTTP_INSUFFICIENT_STORAGE,
            "the answer is past the limit of 100,000 values; ask for one module at a time");
    if (!node)
        return reply_text(MHD_HTTP_NOT_FOUND, "no such address; / has them all");
    if (!attribute)
        return reply_json(node);
    json_t *value = json_incref(json_object_get(node, attribute));
    json_decref(node);
    return value ? reply_json(json_pack("{so}", attribute, value))
                 : reply_text(MHD_HTTP_NO_CONTENT, "");
}

Reply route(Web *web, const char *path, const char *query, const char *accept)
{
    static const char panel[] = "/weft/panel/";
    static const char curves[] = "/weft/panel/curves/";
    query = query && *query ? query : NULL;
    if (query && strcmp(query, "HOST_INFO") == 0)
        return reply_json(tree_host_info(web));
    if (query ? strcmp(query, "HTML") == 0
              : strcmp(path, "/") == 0 && accept && strstr(accept, "text/html"))
        return serve_asset("index.html");
    if (strcmp(path, "/weft/metrics") == 0)
        return serve_metrics(web);
    if (strcmp(path, "/weft/layout.tosc") == 0)
        return serve_layout(web);
    if (strcmp(path, "/weft/panel/chain.json") == 0)
        return reply_json(chain_json(web));
    if (strncmp(path, curves, strlen(curves)) == 0)
        return serve_curves(web, path + strlen(curves));
    if (strncmp(path, panel, strlen(panel)) == 0)
        return serve_asset(path + strlen(panel));
    return serve_node(web, path, query);
}
