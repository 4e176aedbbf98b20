/* The keys of trials and sweeps. */
#include "config/keys.h"
#include "config/limits.h"

// clang-format off
static const HebbKey keys[] = {
    {"trials", HEBB_KEY_GROUP, .help = "Repeated trials, each with its own wiring and stimulus draws."},
    {"trials.count", HEBB_KEY_INT, "Trials for each case and each point of a sweep.", "1000", HEBB_RANGE(1, HEBB_MAX_TRIALS)},
    {"trials.networks", HEBB_KEY_INT, "Share the trials out over this many networks, in place of one each.", HEBB_RANGE(1, HEBB_MAX_TRIALS)},
    {"trials.cases", HEBB_KEY_LIST, .help = "What is tried."},
    {"trials.cases[].name", HEBB_KEY_STRING, "Its name in reports.", .required = true},
    {"trials.cases[].set", HEBB_KEY_ANY, .help = "Keys that differ in this case, written as for `--set`: `[\"steps=50\"]`."},
    {"trials.sweep", HEBB_KEY_LIST, .help = "Runs every case at every combination of these values."},
    {"trials.sweep[].key", HEBB_KEY_ANY, "The key to vary, or a list of keys that vary together.", .required = true},
    {"trials.sweep[].values", HEBB_KEY_ANY, .help = "Its values. For several keys, a list for each point."},
    {"trials.sweep[].from", HEBB_KEY_REAL, "The first of evenly spaced values, in place of a list.", HEBB_RANGE(-1e15, 1e15)},
    {"trials.sweep[].to", HEBB_KEY_REAL, "The last of them.", HEBB_RANGE(-1e15, 1e15)},
    {"trials.sweep[].step", HEBB_KEY_REAL, "Their spacing.", HEBB_RANGE(1e-9, 1e15)},
};
// clang-format on

const HebbKeySection hebb_keys_study = {.title = "Trials and sweeps", keys, HEBB_COUNT(keys)};
