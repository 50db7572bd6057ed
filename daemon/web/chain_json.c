// The running chain, as the panel and the TouchOSC layout need it.
#include <stdlib.h>

#include "daemon/values/describe.h"
#include "daemon/web/curves.h"
#include "daemon/web/web_state.h"

static void add_parameters(json_t *list, Store *store, unsigned module)
{
    for (Entry *entry = store_first(store, module); entry < store_end(store, module); entry++)
        json_array_append_new(list, describe_entry_with_values(entry));
}

json_t *parameters_json(Web *web)
{
    json_t *list = json_array();
    for (unsigned i = 0; i < web_store(web)->chain->module_count; i++)
        add_parameters(list, web_store(web), i);
    return list;
}

json_t *presets_json(const Web *web)
{
    PresetNames *names = presets_list(control_presets(web->control));
    json_t *list = json_array();
    for (unsigned i = 0; names && i < names->count; i++)
        json_array_append_new(list, json_string(names->names[i]));
    free(names);
    return list;
}

static json_t *sources_json(const Module *module)
{
    json_t *list = json_array();
    for (const Source *source = module->sources; source < module->sources + module->source_count;
         source++)
        for (unsigned i = 0; i < source->reference_count; i++)
            json_array_append_new(list,
                                  json_pack("{si si ss*}", "module", source->references[i].module,
                                            "channel", (int)source->references[i].channel, "drives",
                                            source == module->sources ? NULL : source->name));
    return list;
}

static json_t *module_json(Store *store, const Module *module)
{
    json_t *parameters = json_array();
    add_parameters(parameters, store, module->index);
    return json_pack("{ss ss ss si sb sb sb sb so so}", "name", module->name, "type",
                     module->type->name, "help", module->type->help, "channels",
                     (int)module->out.channels, "complex", module->out.is_complex, "frames",
                     module->out.size != 0, "protects", module->type->protects, "hasCurves",
                     module_has_curves(module), "sources", sources_json(module), "parameters",
                     parameters);
}

json_t *chain_json(Web *web)
{
    Store *store = web_store(web);
    const Chain *chain = store->chain;
    const JackConfig *jack = &(*web->config)->jack;
    json_t *inputs = json_array();
    json_t *modules = json_array();
    json_t *outputs = json_array();
    control_read_meters(web->control);
    for (unsigned i = 0; i < chain->inputs; i++)
        json_array_append_new(inputs, describe_text(jack_input_name(jack, i).text));
    for (unsigned i = 0; i < chain->module_count; i++)
        json_array_append_new(modules, module_json(store, &chain->modules[i]));
    for (unsigned i = 0; i < chain->output.format.channels; i++)
        json_array_append_new(
            outputs, json_pack("{so si si}", "name", describe_text(jack_output_name(jack, i).text),
                               "module", chain->output.outlets[i].module, "channel",
                               (int)chain->output.outlets[i].channel + 1));
    return json_pack("{so sf so so so}", "name", describe_text(web->name), "rate", chain->rate,
                     "inputs", inputs, "modules", modules, "outputs", outputs);
}
