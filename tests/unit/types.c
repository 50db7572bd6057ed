// Module types that are not built in, handed to the chain.
#include <stdio.h>
#include <string.h>

#include "dsp/modules/registry.h"
#include "tests/unit/unit.h"

enum { N = 100 };

// Puts out its input less the last channel of its key.
static const Input duck_inputs[] = {{"key", INPUT_KEY, .help = "What to take away"}};

static void *duck_create(const Module *module, Arena *arena)
{
    unsigned *key = ARENA_NEW(arena, unsigned, 1);
    if (key)
        *key = module_input_index(module, &duck_inputs[0]);
    return key;
}

static void duck_process(void *state, const Block *block)
{
    const unsigned index = *(const unsigned *)state;
    const float *key = block_wire(block, index, block->inputs[index].format.channels - 1);
    for (unsigned plane = 0; plane < block_out_planes(block); plane++)
        for (unsigned i = 0; i < block->count; i++)
            block_out(block, plane)[i] = block_in(block, plane)[i] - key[i];
}

static const ModuleType duck = {.name = "duck",
                                .takes = TAKES_REAL | TAKES_STREAM,
                                .inputs = duck_inputs,
                                .input_count = COUNT_OF(duck_inputs),
                                .create = duck_create,
                                .process = duck_process};

static const ModuleType host = {.name = "host"};

// As a plugin host does: the type depends on the module's settings.
static const ModuleType *choose(const TypeList *list, const ModuleType *listed,
                                const Setting *group, Report *report)
{
    (void)list;
    if (listed != &host)
        return listed;
    if (setting_find(group, "key"))
        return &duck;
    report_error(report, group->line, "no such plugin");
    return NULL;
}

static Report report;

// With three inputs. If the chain is refused, the rig has no store.
static Rig open_with_own_types(const char *modules)
{
    static const ModuleType *types[6] = {&duck, &host};
    static const TypeList list = {types, choose};
    types[2] = type_list_find(&builtin_types, "gain");
    types[3] = type_list_find(&builtin_types, "brickwall");
    types[4] = type_list_find(&builtin_types, "hilbert");
    char text[512];
    snprintf(text, sizeof text, "jack = { inputs = 3; }; modules = (%s);\n", modules);
    report = (Report){0};
    Rig rig = {.config = config_parse(text, &report)};
    rig.config->chain.types = &list;
    if (setup_create(&rig.setup, rig.config, 48000, &report))
        ck_assert(setup_start(&rig.setup, &report));
    return rig;
}

START_TEST(a_declared_input_is_heard_and_is_no_default)
{
    static const struct {
        const char *module;
        float key_factor;
        unsigned key_channel;
    } cases[] = {
        {"{type = \"duck\"; key = \"side\"}", -1, 1},
        {"{type = \"host\"; key = \"side\"}", -1, 1},
        {"{type = \"duck\"; key = [\"side\", \"input\", \"input.1\"]}", 1, 0},
        {"{type = \"duck\"; in = \"input\"}", 1, 2},
    };
    char modules[256];
    snprintf(
        modules, sizeof modules,
        "{name = \"side\"; type = \"gain\"; invert = true; in = [\"input.1\", \"input.2\"]}, %s",
        cases[_i].module);
    Rig rig = open_with_own_types(modules);
    ck_assert_uint_eq(report.errors, 0);
    float in[3][N];
    float out[3][N];
    for (unsigned channel = 0; channel < 3; channel++)
        random_samples(in[channel], N);
    rig_run(&rig, in[0], out[0], N);
    for (unsigned channel = 0; channel < 3; channel++)
        for (unsigned i = 0; i < N; i++)
            ck_assert_float_eq(out[channel][i], in[channel][i] - cases[_i].key_factor *
                                                                     in[cases[_i].key_channel][i]);
    rig_close(&rig);
}
END_TEST

START_TEST(a_key_counts_for_latency)
{
    Rig rig = open_with_own_types("{type = \"brickwall\"; length = 256; in = \"input.3\"},"
                                  "{type = \"duck\"; key = \"brickwall\"}");
    const Chain *chain = rig.setup.store->chain;
    Latency paths[3];
    ck_assert(chain_latency_from(chain, 2, paths));
    ck_assert(paths[0].least == 256 && paths[0].most == 256);
    ck_assert(paths[2].least == 0 && paths[2].most == 256);
    ck_assert_uint_eq(chain_latency_of(chain, &chain->output).most, 256);
    rig_close(&rig);
}
END_TEST

START_TEST(mistakes_with_given_types_are_named)
{
    static const char *const cases[][2] = {
        {"{type = \"duck\"; kee = \"input\"}", "did you mean \"key\""},
        {"{type = \"duck\"; key = 3}", "a source is a name in quotes"},
        {"{type = \"duck\"; key = \"gain\"}, {type = \"gain\"}",
         "feeds \"key\" but does not lie above"},
        {"{type = \"hilbert\"}, {type = \"duck\"; key = \"hilbert\"}", "\"key\" needs"},
        {"{type = \"gain\"; key = \"input\"}", "no setting \"key\""},
        {"{type = \"limiter\"}", "no module type \"limiter\""},
        {"{type = \"host\"}", "no such plugin"},
    };
    Rig rig = open_with_own_types(cases[_i][0]);
    ck_assert_uint_eq(report.errors, 1);
    ck_assert_msg(strstr(report.remarks[0].text, cases[_i][1]), "%s", report.remarks[0].text);
    rig_close(&rig);
}
END_TEST

void add_type_tests(Suite *suite)
{
    TCase *tests = tcase_create("types");
    tcase_add_loop_test(tests, a_declared_input_is_heard_and_is_no_default, 0, 4);
    tcase_add_test(tests, a_key_counts_for_latency);
    tcase_add_loop_test(tests, mistakes_with_given_types_are_named, 0, 7);
    suite_add_tcase(suite, tests);
}
