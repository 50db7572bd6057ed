// A configuration worked out for one sample rate: its values, and the addresses that reach them.
#pragma once

#include "daemon/config/config.h"
#include "daemon/values/glide.h"
#include "daemon/values/map.h"

// What the patterns of one packet may cost; about 10 ms of work.
enum { PATTERN_EFFORT = 4000000 };

typedef struct {
    Store *store;
    Map map;
    Glide *glide;
    Arena arena; // of the map and the glide
} Setup;

// False if `report` has any error, new or old. `config` must outlive the setup.
MUST_USE bool setup_create(Setup *setup, const Config *config, double rate, Report *report);
// The same, and checks the ports and connections.
MUST_USE bool setup_for_jack(Setup *setup, const Config *config, double rate, Report *report);
void setup_destroy(Setup *setup);

// End the store's transaction, and tell the glide. `now` is in seconds; see glide.h.
void setup_commit(const Setup *setup, double now);
void setup_roll_back(const Setup *setup);

// Sends what has been committed, to take effect on one sample at `time`. False if the ring is
// full: it then stays unsent, later changes merge into it, and the caller tries again.
bool setup_flush(const Setup *setup, double time);

typedef enum { KIND_CHATTER, KIND_COMMAND, KIND_READ, KIND_SET } MessageKind;

MessageKind setup_kind_of(const Setup *setup, const Message *message);

// Writes a message that has arguments to the store's transaction, by a mapped address, a plain
// one or a pattern. Clears `*exact` if what was stored is not what was sent.
MUST_USE bool setup_set(const Setup *setup, const Message *message, long *effort, bool *exact,
                        Refusal *refusal);
