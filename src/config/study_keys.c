/* The keys of trials, sweeps and the genetic search. */
#include "config/keys.h"
#include "config/limits.h"

#define ASSEMBLIES .when = "cell.model=flif"

// clang-format off
static const HebbKey keys[] = {
    {"trials", HEBB_KEY_GROUP, .help = "Repeated trials, each with its own wiring and stimulus draws."},
    {"trials.count", HEBB_KEY_INT, "Trials for each case and each point of a sweep.", "1000", HEBB_RANGE(1, HEBB_MAX_TRIALS)},
    {"trials.networks", HEBB_KEY_INT, "Share the trials out over this many networks, in place of one each.", HEBB_RANGE(1, HEBB_MAX_TRIALS)},
    {"trials.cases", HEBB_KEY_LIST, .help = "What is tried."},
    {"trials.cases[].name", HEBB_KEY_STRING, "Its name in reports.", .required = true},
    {"trials.cases[].set", HEBB_KEY_ANY, .help = "Keys that differ in this case, written as for `--set`: `[\"steps=50\"]`."},
    {"trials.cases[].stimulate", HEBB_KEY_PRIMITIVES, "The primitives to stimulate. With none of this, `members` and `situation`, the job's own stimuli apply.", ASSEMBLIES},
    {"trials.cases[].members", HEBB_KEY_INT, "Stimulate this many members of a random compound.", HEBB_RANGE(1, 1e6), ASSEMBLIES},
    {"trials.cases[].situation", HEBB_KEY_INT, "One of the thesis's four situations, on random primitives, in place of the other keys.", HEBB_RANGE(1, 4), ASSEMBLIES},
    {"trials.cases[].expect", HEBB_KEY_PRIMITIVES, "The primitives that should persist, or `\"stimulated\"` (the default) or `\"compound\"`.", ASSEMBLIES},
    {"trials.cases[].one_of", HEBB_KEY_ANY, "In place of `expect`: lists of primitives, of which just one should persist. An empty list allows none.", ASSEMBLIES},
    {"trials.ignition", HEBB_KEY_INT, "A primitive ignites when this many of its cells fire on one step.", "10", HEBB_RANGE(1, HEBB_MAX_PRIMITIVE_CELLS), ASSEMBLIES},
    {"trials.last_steps", HEBB_KEY_INT, "It persists if its mean over this many last steps is as high.", "9", HEBB_RANGE(1, HEBB_MAX_STEPS), ASSEMBLIES},
    {"trials.end_early", HEBB_KEY_BOOL, "End a trial once its outcome is certain. Its spikes then count only up to there.", "true", ASSEMBLIES},
    {"trials.sweep", HEBB_KEY_LIST, .help = "Runs every case at every combination of these values."},
    {"trials.sweep[].key", HEBB_KEY_ANY, "The key to vary, or a list of keys that vary together.", .required = true},
    {"trials.sweep[].values", HEBB_KEY_ANY, .help = "Its values. For several keys, a list for each point."},
    {"trials.sweep[].from", HEBB_KEY_REAL, "The first of evenly spaced values, in place of a list.", HEBB_RANGE(-1e15, 1e15)},
    {"trials.sweep[].to", HEBB_KEY_REAL, "The last of them.", HEBB_RANGE(-1e15, 1e15)},
    {"trials.sweep[].step", HEBB_KEY_REAL, "Their spacing.", HEBB_RANGE(1e-9, 1e15)},
};

static const HebbKey evolve[] = {
    {"evolve", HEBB_KEY_GROUP, .help = "A genetic search. Each candidate is scored on the cases of `trials`."},
    {"evolve.genes", HEBB_KEY_LIST, "The keys to search over.", .required = true},
    {"evolve.genes[].key", HEBB_KEY_STRING, "Any numeric key.", .required = true},
    {"evolve.genes[].from", HEBB_KEY_REAL, "Its least value.", HEBB_RANGE(-1e15, 1e15), .required = true},
    {"evolve.genes[].to", HEBB_KEY_REAL, "Its greatest.", HEBB_RANGE(-1e15, 1e15), .required = true},
    {"evolve.genes[].step", HEBB_KEY_REAL, "The spacing of its values: 1 for a whole number and otherwise a millionth, unless given.", HEBB_RANGE(1e-9, 1e15)},
    {"evolve.genes[].also", HEBB_KEY_ANY, .help = "Other keys that take the same value."},
    {"evolve.population", HEBB_KEY_INT, "Candidates in a generation. The next is the best 10%, 40% mutants and 40% crosses of them, and 10% random.", "100", HEBB_RANGE(10, 1e4)},
    {"evolve.generations", HEBB_KEY_INT, "Generations in a search.", "30", HEBB_RANGE(1, 1e4)},
    {"evolve.searches", HEBB_KEY_INT, "Independent searches.", "1", HEBB_RANGE(1, 100)},
    {"evolve.trials", HEBB_KEY_INT, "Trials of each case for one candidate, fresh in each generation. Winners get `trials.count` more.", "10", HEBB_RANGE(1, 1e5)},
    {"evolve.fitness", HEBB_KEY_CHOICE, "Wanted less unwanted firing; the same, but rejecting any extraneous ignition; the fit to a curve; or the share of successes.", "\"firing\"", .choices = "firing strict curve success", ASSEMBLIES},
    {"evolve.curve", HEBB_KEY_ANY, "The spikes wanted on each step, from step 0, fitted by least squares.", .when = ".fitness=curve", .required = true},
};
// clang-format on

const HebbKeySection hebb_keys_trials = {.title = "Trials and sweeps", keys, HEBB_COUNT(keys)};
const HebbKeySection hebb_keys_evolve = {.title = "Genetic search", evolve, HEBB_COUNT(evolve)};
