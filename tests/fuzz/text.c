// The fuzz targets for text: patterns, and the files that people write.
#include <fnmatch.h>
#include <string.h>

#include "daemon/base/text_file.h"
#include "daemon/config/files.h"
#include "daemon/saved/snapshot.h"
#include "daemon/script/player.h"
#include "daemon/values/pattern.h"
#include "tests/fuzz/fuzz.h"

// A name, a newline, and a pattern. Where the two languages agree, the shell's is the judge.
void fuzz_pattern(const uint8_t *bytes, size_t size)
{
    char *name = strndup((const char *)bytes, size);
    char *pattern = strchr(name, '\n');
    if (pattern && pattern > name && pattern - name <= MAX_NAME) {
        *pattern++ = '\0';
        const bool matches = pattern_matches(pattern, name);
        REQUIRE(strpbrk(pattern, "[{\\") || matches == (fnmatch(pattern, name, 0) == 0));
    }
    free(name);
}

// Either it plays, or there is an error to say why not.
static void try_config(Config *config, Report *report)
{
    Setup setup = {0};
    const bool fine = config && setup_for_jack(&setup, config, DEFAULT_RATE, report) &&
                      setup_start(&setup, report);
    REQUIRE(fine == !report->errors);
    if (fine)
        play_briefly(&setup);
    setup_destroy(&setup);
    config_free(config);
}

void fuzz_config(const uint8_t *bytes, size_t size)
{
    Report report = {0};
    char *text = text_decode((const char *)bytes, size, &report);
    try_config(text ? config_parse(text, &report) : NULL, &report);
    free(text);
}

void fuzz_eq(const uint8_t *bytes, size_t size)
{
    char text[128];
    Report report = {0};
    snprintf(text, sizeof text, "modules = ({ type = \"eq\"; file = \"%s\"; });\n",
             file_of(bytes, size));
    Config *config = config_parse(text, &report);
    files_read(&config->chain, "", &config->arena, &report);
    try_config(config, &report);
}

void fuzz_script(const uint8_t *bytes, size_t size)
{
    Report report = {0};
    Script script;
    if (script_load(&script, file_of(bytes, size), &report)) {
        Stage stage = stage_open();
        Player *player = player_open((PlayerParts){&stage.setup, &script, &report, .period = 100,
                                                   .inputs = 2, .outputs = 2});
        REQUIRE(player);
        if (player_check(player)) {
            static float planes[4][600] = {{1}};
            REQUIRE(player_run(player, (const float *[]){planes[0], planes[1]},
                               (float *[]){planes[2], planes[3]}, COUNT_OF(planes[0])));
        }
        player_close(player);
        stage_close(&stage);
    }
    script_free(&script);
}

// Presets and saved state have one format.
void fuzz_state(const uint8_t *bytes, size_t size)
{
    Report report = {0};
    Arena arena = {0};
    char *text = text_decode((const char *)bytes, size, &report);
    const Setting *snapshot = text ? snapshot_parse(text, &arena, &report) : NULL;
    if (snapshot) {
        Stage stage = stage_open();
        Refusal refusal;
        snapshot_apply(stage.setup.store, snapshot, "", &report);
        REQUIRE(store_check(stage.setup.store, &refusal));
        setup_commit(&stage.setup, 0);
        stage_close(&stage);
    }
    arena_free(&arena);
    free(text);
}
