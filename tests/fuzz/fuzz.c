#include "tests/fuzz/fuzz.h"

#include <math.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "daemon/saved/snapshot.h"

static const char CHAIN[] =
    "osc = { map = ({ address = \"/1/fader1\"; to = \"/gain/gain\"; }); };\n"
    "modules = (\n"
    "  { name = \"lfo\"; type = \"sine\"; amplitude = 2; offset = 9; },\n"
    "  { type = \"pulse\"; },\n"
    "  { type = \"biquad\"; in = [\"input.1\", \"pulse\"]; shape = \"lowpass\"; },\n"
    "  { type = \"eq\"; bands = ({ shape = \"peaking\"; }, { b0 = 0.5; }); },\n"
    "  { name = \"swept\"; type = \"delay\"; delay = \"lfo\"; interpolation = \"farrow\"; },\n"
    "  { type = \"delay\"; delay = 3; maxDelay = 99; },\n"
    "  { type = \"crossover\"; freq = [200, 2000]; },\n"
    "  { type = \"mix\"; matrix = ([1, 0, 1, 0, 1, 0], [0, 1, 0, 1, 0, 1]); },\n"
    "  { type = \"gain\"; }, { type = \"limiter\"; }, { type = \"meter\"; }\n"
    ");\n";

// It is made once, since making an engine would take most of each run.
Stage stage_open(void)
{
    static Stage stage;
    if (!stage.config) {
        Report report = {0};
        stage.config = config_parse(CHAIN, &report);
        REQUIRE(stage.config && setup_create(&stage.setup, stage.config, DEFAULT_RATE, &report) &&
                setup_start(&stage.setup, &report));
    }
    store_write_configured(stage.setup.store, "");
    setup_commit(&stage.setup, 0);
    stage.commits = stage.setup.store->commits;
    return stage;
}

void play_briefly(const Setup *setup)
{
    const Store *store = setup->store;
    enum { FRAMES = 75 };
    static float sound[FRAMES] = {0.5F, -1, 0.25F};
    static float outputs[MAX_CHANNELS][FRAMES];
    const float *in[MAX_CHANNELS];
    float *out[MAX_CHANNELS];
    for (unsigned i = 0; i < MAX_CHANNELS; i++) {
        in[i] = sound;
        out[i] = outputs[i];
    }
    setup_flush(setup, AT_ONCE);
    for (unsigned at = 0; at < 4 * FRAMES; at += FRAMES) {
        engine_process(setup_engine(setup), in, out, FRAMES, (Clock){at, 1});
        for (unsigned i = 0; i < store->chain->output.format.channels * FRAMES; i++)
            REQUIRE(isfinite(outputs[i / FRAMES][i % FRAMES]));
    }
}

static void save_and_load(const Setup *setup)
{
    Store *store = setup->store;
    Report report = {0};
    Arena arena = {0};
    char *saved = snapshot_write(store);
    const Setting *snapshot = snapshot_parse(saved, &arena, &report);
    REQUIRE(snapshot);
    store_write_configured(store, "");
    setup_commit(setup, 0);
    snapshot_apply(store, snapshot, "", &report);
    setup_commit(setup, 0);
    char *again = snapshot_write(store);
    REQUIRE(report.count == 0 && strcmp(saved, again) == 0);
    free(again);
    free(saved);
    arena_free(&arena);
}

void stage_close(Stage *stage)
{
    if (stage->setup.store->commits == stage->commits)
        return;
    play_briefly(&stage->setup);
    save_and_load(&stage->setup);
}

const char *file_of(const uint8_t *bytes, size_t size)
{
    static char path[32];
    static int fd = -1;
    if (fd < 0)
        fd = memfd_create("fuzz", MFD_CLOEXEC);
    REQUIRE(ftruncate(fd, 0) == 0 && pwrite(fd, bytes, size, 0) == (ssize_t)size);
    snprintf(path, sizeof path, "/proc/self/fd/%d", fd);
    return path;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static const struct {
        const char *name;
        FuzzTarget *run;
    } targets[] = {
        {"osc", fuzz_osc},         {"stream", fuzz_stream}, {"websocket", fuzz_websocket},
        {"pattern", fuzz_pattern}, {"config", fuzz_config}, {"script", fuzz_script},
        {"eq", fuzz_eq},           {"state", fuzz_state}};
    const char *name = getenv("WEFT_FUZZ");
    size_t i = 0;
    while (name && i < COUNT_OF(targets) && strcmp(name, targets[i].name) != 0)
        i++;
    REQUIRE(name && i < COUNT_OF(targets) && kernels_choose(NULL));
    targets[i].run(bytes, size);
    return 0;
}
