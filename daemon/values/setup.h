// A configuration worked out for one sample rate: its chain, its values, the addresses that reach
// them, and the engine that plays them.
#pragma once

#include "daemon/config/config.h"
#include "daemon/values/glide.h"
#include "daemon/values/map.h"
#include "dsp/change/changer.h"

// What the patterns of one packet may cost; about 10 ms of work.
enum { PATTERN_EFFORT = 4000000 };

typedef struct {
    Changer *changer; // NULL while nothing plays
    ModuleSet unsent; // committed, and not yet passed on to it
} Playing;

typedef struct {
    Store *store;
    Map map;
    Glide *glide;
    Playing *playing;
    Arena arena; // of all but the store
} Setup;

// False if `report` has any error, new or old. `config` must outlive the setup.
MUST_USE bool setup_create(Setup *setup, const Config *config, double rate, Report *report);
// The same, and checks the ports and connections.
MUST_USE bool setup_for_jack(Setup *setup, const Config *config, double rate, Report *report);
void setup_destroy(Setup *setup);

// End the store's transaction, and tell the glide. `now` is in seconds; see glide.h.
void setup_commit(const Setup *setup, double now);
void setup_roll_back(const Setup *setup);

// Makes a new engine, settled at the present values, or frees the one there is.
MUST_USE bool setup_start(const Setup *setup, Report *report);
void setup_stop(const Setup *setup);

// Makes an engine and frees it again, since only that shows whether the chain fits in memory.
MUST_USE bool setup_fits(const Setup *setup, Report *report);

// In place of setup_start(), after a reload: see changer_create_successor(). On success `old` has
// no engine.
MUST_USE bool setup_take_over(const Setup *setup, const Setup *old, const ChannelMap *map,
                              Report *report);

Engine *setup_engine(const Setup *setup); // NULL while nothing plays

// Takes the glide's step if one is due. Returns the seconds until the next.
double setup_step_glide(const Setup *setup, double now);

typedef struct {
    bool is_done; // else the ring is full or memory short: later changes merge into what is left
    double wait;  // seconds until the changer has more to send, or INFINITY
} Flush;

// Passes on what has been committed as one change, to begin on one sample at `time`.
Flush setup_flush(const Setup *setup, double time);

// Would the ring take a flush, whatever is committed first?
bool setup_has_room(const Setup *setup);

// Brings the read-only values up to date.
void setup_read_meters(const Setup *setup);

typedef enum { KIND_CHATTER, KIND_COMMAND, KIND_READ, KIND_SET } MessageKind;

MessageKind setup_kind_of(const Setup *setup, const Message *message);

// Writes a message that has arguments to the store's transaction, by a mapped address, a plain
// one or a pattern. Clears `*exact` if what was stored is not what was sent.
MUST_USE bool setup_set(const Setup *setup, const Message *message, long *effort, bool *exact,
                        Refusal *refusal);
