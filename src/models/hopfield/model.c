/* The keys of the Hopfield counterparts of Bowles (2006). */
#include "config/model.h"
#include "network/wiring.h"
#include "study/study.h"

#define HOPFIELD .when = "cell.model=hopfield"
#define THRESHOLD .when = "cell.model=threshold"
#define COMPLETE .when = ".rule=complete"

// clang-format off
static const HebbKey keys[] = {
    {"cell.model", HEBB_KEY_CHOICE, "The cells of Hopfield nets: `hopfield` is +1 or -1, and `threshold` is 1 or 0.", .choices = "hopfield threshold", .extends = true},
    {"cell.update", HEBB_KEY_CHOICE, "All cells on each step, or one on each step in the order of their ids.", "\"together\"", .choices = "together in-turn", HOPFIELD},
    {"cell.cue_noise", HEBB_KEY_REAL, "The net starts in a random one of its patterns, with each cell flipped with this chance.", "0", HEBB_SHARE, HOPFIELD},
    {"cell.threshold", HEBB_KEY_FIXED, "A cell is on if its input exceeds this.", "0.5", HEBB_RANGE(0, HEBB_MAX_WEIGHT), THRESHOLD, .per_primitive = true},
    {"network.wiring.rule", HEBB_KEY_CHOICE, "All pairs connect. `outer-product` stores random patterns, and `complete` has one weight for each class.", .choices = "outer-product complete", .extends = true},
    {"network.wiring.patterns", HEBB_KEY_INT, "The number of patterns stored.", HEBB_RANGE(1, 1e6), .when = ".rule=outer-product", .required = true},
    {"network.wiring.within", HEBB_KEY_FIXED, "The weight inside a primitive.", "0.6", HEBB_SIGNED_WEIGHT, COMPLETE},
    {"network.wiring.related", HEBB_KEY_FIXED, "The weight between related primitives. If left out it is 0.07 for 3-4, 0.057 for 3-4 with a message, and 0.034 for 5-6.", HEBB_SIGNED_WEIGHT, COMPLETE},
    {"network.wiring.unrelated", HEBB_KEY_FIXED, "The weight between all others.", "-10", HEBB_SIGNED_WEIGHT, COMPLETE},
    {"network.wiring.message", HEBB_KEY_STRING, "Zeros and ones, one for each compound of a 3-4 or 5-6 layout, with the first index varying fastest. Only the compounds with a 1 are stored.", COMPLETE},
    {"trials.overlap", HEBB_KEY_REAL, "A pattern is recalled if the final state has at least this overlap with it.", "0.9", HEBB_RANGE(-1, 1), HOPFIELD},
    {"trials.cases[].members", HEBB_KEY_INT, "Switch on this many members of a compound; all but one if left out.", HEBB_RANGE(1, 1e6), THRESHOLD},
    {"trials.cases[].expect", HEBB_KEY_CHOICE, "What should then stay on: the whole compound, if it is stored, or just those members.", "\"compound\"", .choices = "compound stimulated", THRESHOLD},
};
// clang-format on

/* The `hopfield` cell takes its patterns from network.wiring, which populations lack. */
static HebbStatus complete(HebbNode *given) {
    const HebbNode *populations = hebb_find(given, "network.populations"), *holder = given;
    for (int64_t i = 0; i < hebb_item_count(populations) && !hebb_is(holder, "cell.model", "hopfield"); i++)
        holder = hebb_item(populations, i);
    if (!populations || !hebb_is(holder, "cell.model", "hopfield"))
        return HEBB_OK;
    return hebb_fail_at(hebb_get(holder, "cell.model")->place,
                        "the hopfield model needs the wiring rule \"outer-product\", so it cannot be a "
                        "population's; use it in a job without network.populations");
}

HEBB_DECLARE_PER_ISA(HebbCellModel, hebb_cell_hopfield);
HEBB_DECLARE_PER_ISA(HebbCellModel, hebb_cell_threshold);
extern const HebbWiringRule hebb_wiring_outer_product, hebb_wiring_complete;
extern const HebbPathway hebb_pathway_hopfield, hebb_pathway_complete;
extern const HebbStudy hebb_study_hopfield, hebb_study_threshold;

const HebbModel hebb_model_hopfield = {
    .name = "hopfield",
    .keys = {"Hopfield nets", keys, HEBB_COUNT(keys), complete},
    .cells = {HEBB_EACH_ISA(hebb_cell_hopfield), HEBB_EACH_ISA(hebb_cell_threshold)},
    .wiring_rules = {&hebb_wiring_outer_product, &hebb_wiring_complete},
    .pathways = {&hebb_pathway_hopfield, &hebb_pathway_complete},
    .studies = {&hebb_study_hopfield, &hebb_study_threshold},
};
