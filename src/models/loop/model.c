/* The keys of the rate cell, its loop of assemblies and their trials. */
#include <math.h>

#include "config/model.h"
#include "network/wiring.h"
#include "study/study.h"

#define RATE .when = "cell.model=rate"
#define LOOP .when = ".rule=loop"

// clang-format off
#define THRESHOLD(group, help, mean, sd) \
    {group, HEBB_KEY_GROUP, help, "{}", RATE}, \
    {group ".mean", HEBB_KEY_FIXED, "Its mean over the cells.", mean, HEBB_RANGE(-10, 10)}, \
    {group ".sd", HEBB_KEY_FIXED, "Its standard deviation.", sd, HEBB_RANGE(0, 10)}

#define REGULATOR(group, what, rate, steps) \
    {group, HEBB_KEY_GROUP, what, RATE}, \
    {group ".rate", HEBB_KEY_REAL, "The change on each step, for each unit by which the cell's average activity misses the target.", rate, HEBB_SHARE}, \
    {group ".steps", HEBB_KEY_REAL, "The time constant of that average.", steps, HEBB_RANGE(1, 1e4)}, \
    {group ".target", HEBB_KEY_FIXED, "The activity to aim at. The default is that of a loop at rest.", "0.026", HEBB_SHARE}

#define LINKS(group, help, links, links_sd, strength, strength_sd) \
    {group, HEBB_KEY_GROUP, help, "{}", LOOP}, \
    {group ".links", HEBB_KEY_REAL, "The mean of a normal draw that is rounded to give the links from one cell.", links, HEBB_RANGE(0, 1e3)}, \
    {group ".links_sd", HEBB_KEY_REAL, "Its standard deviation.", links_sd, HEBB_RANGE(0, 1e3)}, \
    {group ".strength", HEBB_KEY_REAL, "The mean of a normal draw that gives the size of a link's weight. A draw below 0 gives 0.", strength, HEBB_RANGE(0, 10)}, \
    {group ".strength_sd", HEBB_KEY_REAL, "Its standard deviation.", strength_sd, HEBB_RANGE(0, 10)}

static const HebbKey keys[] = {
    {"cell.model", HEBB_KEY_CHOICE, "`rate` is the graded cell with noise.", .choices = "rate", .extends = true},
    {"cell.decay", HEBB_KEY_FIXED, "The share of activity lost on each step.", "0.55", HEBB_SHARE, RATE, .per_primitive = true},
    {"cell.noise", HEBB_KEY_FIXED, "The standard deviation of the normal noise that each cell gets on each step.", "0.05", HEBB_SHARE, RATE, .per_primitive = true},
    THRESHOLD("cell.excitatory_threshold", "The activity from which a cell sends over its excitatory synapses. Each cell draws its own.", "0.4", "0.15"),
    THRESHOLD("cell.inhibitory_threshold", "The same for its inhibitory synapses.", "0.6", "0.375"),
    {"cell.arousal", HEBB_KEY_GROUP, "Arousal control; off if left out.", RATE},
    {"cell.arousal.limit", HEBB_KEY_FIXED, "It acts when the network's mean activity exceeds this.", "0.4", HEBB_SHARE},
    {"cell.arousal.level", HEBB_KEY_FIXED, "Every cell then loses the mean's excess over this.", "0.35", HEBB_SHARE},
    REGULATOR("cell.scaling", "Synaptic scaling: a cell that is too active lowers the gain of its input. Off if left out.", "0.002", "200"),
    REGULATOR("cell.homeostasis", "Homeostasis: a cell that is too active raises its excitatory threshold. Off if left out.", "0.002", "5"),

    {"network.wiring.rule", HEBB_KEY_CHOICE, "`loop` is a ring of assemblies, each of which excites the next and inhibits the one before.", .choices = "loop", .extends = true},
    {"network.wiring.assemblies", HEBB_KEY_INT, "The assemblies in the loop. Each is an equal run of primitives, so a large one can span ranks.", "3", HEBB_RANGE(2, HEBB_MAX_PRIMITIVES), LOOP},
    LINKS("network.wiring.excitatory", "Excitatory links within an assembly.", "7.8", "0", "0.15", "0.06"),
    LINKS("network.wiring.inhibitory", "Inhibitory links within an assembly.", "0", "0.75", "0", "0.15"),
    LINKS("network.wiring.forward", "Excitatory links to the next assembly.", "0.8", "0.1", "0.11", "0.04"),
    LINKS("network.wiring.backward", "Inhibitory links to the assembly before.", "3.8", "2", "0.5", "0.3"),

    {"stimuli[].strength", HEBB_KEY_FIXED, "What a stimulated cell adds to its activity for the next step.", "0.25", HEBB_RANGE(-10, 10), RATE},
    {"stimuli[].share", HEBB_KEY_REAL, "Sets `cells` to this share of each primitive, whatever its size, and makes 1 the default `probability`.", HEBB_SHARE, RATE},

    {"trials.cases[].expect", HEBB_KEY_CHOICE, "What the loop should do after the stimulus.", .choices = "oscillation extinction", RATE, .required = true},
    {"trials.window", HEBB_KEY_INT, "Oscillation is judged on this many last steps, and extinction on the last quarter of them.", "200", HEBB_RANGE(8, 1e5), RATE},
    {"evolve.fitness", HEBB_KEY_CHOICE, "The paper's sum of a quiet start, autocorrelation and extinction, at most about 3; or the share of successes.", "\"paper\"", .choices = "paper success", RATE},

};
// clang-format on

/* NAN unless the key is a number within the bounds. The resolver reports the others. */
static double number_at(const HebbNode *group, const char *path, double most) {
    const HebbNode *node = hebb_find(group, path);
    return node && node->kind == HEBB_NODE_NUMBER && node->number.real >= 0 && node->number.real <= most
               ? node->number.real
               : NAN;
}

/* A share becomes a span of cells here, so that it follows a sweep or a search over the
 * size of a primitive. */
static HebbStatus complete(HebbNode *given) {
    const char *size_path = "network.cells_per_primitive";
    HebbNode *stimuli = hebb_find(given, "stimuli");
    for (int64_t i = 0; i < hebb_item_count(stimuli); i++) {
        HebbNode *stimulus = stimuli->kind == HEBB_NODE_LIST ? stimuli->children[i] : stimuli;
        const double share = number_at(stimulus, "share", 1);
        if (isnan(share))
            continue;
        const double size = hebb_find(given, size_path)
                                ? number_at(given, size_path, HEBB_MAX_PRIMITIVE_CELLS)
                                : strtod(hebb_key_find(size_path)->fallback, NULL);
        if (isnan(size))
            continue;
        const HebbPlace place = hebb_get(stimulus, "share")->place;
        if (llround(share * size) == 0)
            return hebb_fail_at(place, "this stimulus's share is less than one cell; raise it");
        HebbNode *cells = hebb_node_add(stimulus, "cells", hebb_node_new(HEBB_NODE_LIST, place));
        hebb_add_int(cells, NULL, 0);
        hebb_add_int(cells, NULL, llround(share * size) - 1);
        if (!hebb_find(stimulus, "probability"))
            hebb_add_int(stimulus, "probability", 1);
    }
    return HEBB_OK;
}

HEBB_DECLARE_PER_ISA(HebbCellModel, hebb_cell_rate);
extern const HebbWiringRule hebb_wiring_loop;
extern const HebbStudy hebb_study_loop;

const HebbModel hebb_model_loop = {
    .name = "loop",
    .keys = {"The rate loop", keys, HEBB_COUNT(keys), complete},
    .cells = {HEBB_EACH_ISA(hebb_cell_rate)},
    .wiring_rules = {&hebb_wiring_loop},
    .studies = {&hebb_study_loop},
};
