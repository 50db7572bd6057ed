// cables.conf in the state folder: the cables that were made by hand, for jack.remember.
#pragma once

#include "daemon/jack/pairs.h"

typedef struct CablesFile CablesFile;

// `folder` is NULL to keep nothing. Ports of `client` are kept without its name, which may change.
// See file_writer.h for `event_fd`. NULL if memory runs out.
CablesFile *cables_file_open(const char *folder, const char *client, int event_fd);

// Saves what is unsaved, and waits for the disk.
void cables_file_close(CablesFile *file);

// Adds what the file holds. One that cannot be used is logged and moved aside. False if memory runs
// out.
MUST_USE bool cables_file_read(CablesFile *file, HandCables *hand);

// Says what the file is to hold. With NULL, or no cables, there is to be no file.
void cables_file_set(CablesFile *file, const HandCables *hand);

// Call a few times a second. Failures are logged, and tried again.
void cables_file_tend(CablesFile *file);
