// Finds out whether a frequency response tells all about a chain.
#pragma once

#include "daemon/offline/probe.h"

// Warns, in the probe's report, of each way in which it is not linear and time-invariant.
MUST_USE bool linearity_check(Probe *probe);
