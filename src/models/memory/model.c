/* The keys of the binary cell, and of the associative memory of Hirase (1996). */
#include "config/model.h"
#include "study/study.h"

#define BINARY .when = "cell.model=binary", .without = "network.populations"
#define SLOPE HEBB_RANGE(0, 2)
#define OFFSET HEBB_RANGE(0, HEBB_MAX_WEIGHT)
#define INTERNEURON .when = ".rule=interneuron"
#define GRID .when = ".search=grid"

// clang-format off
static const HebbKey keys[] = {
    {"cell.model", HEBB_KEY_CHOICE, "`binary` fires if its input on the last step was above 0.", .choices = "binary", .extends = true},
    {"memory", HEBB_KEY_GROUP, "Stores random patterns in binary synapses.", BINARY},
    {"memory.patterns", HEBB_KEY_INT, "How many are stored.", HEBB_RANGE(1, 1e9), .required = true},
    {"memory.pattern_size", HEBB_KEY_INT, "The cells in each.", HEBB_CELLS(1), .required = true},
    {"recall", HEBB_KEY_GROUP, "Cues one of the patterns on step 0. A trial is scored after `steps` updates.", BINARY},
    {"recall.correct", HEBB_KEY_INT, "The cue's cells from the pattern; a tenth of it if left out.", HEBB_CELLS(0)},
    {"recall.spurious", HEBB_KEY_INT, "The cue's cells from outside the pattern.", "0", HEBB_CELLS(0)},
    {"recall.seed_on", HEBB_KEY_BOOL, "Keep the cue firing on every step.", .fallback = "false"},
    {"recall.threshold", HEBB_KEY_GROUP, "A cell fires if more potentiated synapses than this were active.", .fallback = "{}"},
    {"recall.threshold.rule", HEBB_KEY_CHOICE, "A line in the number of active cells; a line for each cell, by its patterns; the least that fires under one spurious cell; or a list.", "\"linear\"", .choices = "linear interneuron gardner-medwin sequence"},
    {"recall.threshold.slope", HEBB_KEY_FIXED, "The threshold for each active cell.", "0.41", SLOPE, .when = ".rule=linear"},
    {"recall.threshold.offset", HEBB_KEY_FIXED, "The threshold with none active.", "2.1", OFFSET, .when = ".rule=linear"},
    {"recall.threshold.base_slope", HEBB_KEY_FIXED, "The slope of a cell that is in no pattern.", "0.11", SLOPE, INTERNEURON},
    {"recall.threshold.base_offset", HEBB_KEY_FIXED, "Its offset.", "2.4", OFFSET, INTERNEURON},
    {"recall.threshold.slope_per_pattern", HEBB_KEY_FIXED, "What a cell's slope gains with each pattern that it is in.", "0.0088", SLOPE, INTERNEURON},
    {"recall.threshold.offset_per_pattern", HEBB_KEY_FIXED, "What its offset gains.", "0", OFFSET, INTERNEURON},
    {"recall.threshold.buckingham", HEBB_KEY_BOOL, "Allow for some cells being in more patterns than others.", "false", .when = ".rule=gardner-medwin"},
    {"recall.threshold.values", HEBB_KEY_ANY, "A whole number for each update. The last one holds from then on.", .when = ".rule=sequence", .required = true},
    {"recall.tree", HEBB_KEY_GROUP, .help = "Makes each trial a tree search for the best sequence of thresholds, `steps` deep."},
    {"recall.tree.branches", HEBB_KEY_INT, "The best states that are followed from each node.", "5", HEBB_RANGE(1, 32)},
    {"theory", HEBB_KEY_GROUP, "Makes `hebbsim trials` predict recall and capacity, with no simulation.", BINARY},
    {"theory.equations", HEBB_KEY_CHOICE, "Gaussian, with the correlation between steps; binomial; or binomial for each number of patterns that a cell is in.", "\"gibson-robinson\"", .choices = "gibson-robinson gardner-medwin buckingham"},
    {"theory.level", HEBB_KEY_INT, "Level 1 leaves out the correlation between steps, and level 0 also that between synapses.", "2", HEBB_RANGE(0, 2), .when = ".equations=gibson-robinson"},
    {"theory.search", HEBB_KEY_CHOICE, "Find the best linear threshold, or the best sequence, or take `recall.threshold` as it is.", "\"grid\"", .choices = "grid table none"},
    {"theory.max_slope", HEBB_KEY_FIXED, "Slopes run from 0 to this; by default twice the share of cells that a cell sends to.", SLOPE, GRID},
    {"theory.slopes", HEBB_KEY_INT, "How many are tried.", "51", HEBB_RANGE(1, 1001), GRID},
    {"theory.max_offset", HEBB_KEY_FIXED, "Offsets run from 0 to this.", "10", OFFSET, GRID},
    {"theory.offsets", HEBB_KEY_INT, "How many are tried.", "101", HEBB_RANGE(1, 1001), GRID},
    {"theory.clean", HEBB_KEY_BOOL, "Admit only end states with no spurious cell.", "false", .when = ".search=table"},
    {"theory.quality", HEBB_KEY_REAL, "The least quality that counts as recall.", "0.85", HEBB_RANGE(0.01, 1)},
    {"theory.capacity_step", HEBB_KEY_INT, "The capacity is found to this many patterns; 0 leaves it out.", "10", HEBB_RANGE(0, 1e9)},
    {"theory.interneuron", HEBB_KEY_GROUP, .help = "Also fits the four constants of the `interneuron` threshold."},
    {"theory.interneuron.usage", HEBB_KEY_SPAN, "The numbers of patterns for one cell over which to fit.", .required = true},
    {"theory.interneuron.activity", HEBB_KEY_SPAN, "The numbers of active cells over which to fit, at ten even steps.", .required = true},
    {"theory.interneuron.error", HEBB_KEY_REAL, "The chance that a spurious cell may have of firing.", "1e-4", HEBB_RANGE(1e-12, 0.5)},
};
// clang-format on

static HebbStatus complete(HebbNode *given) {
    const HebbNode *memory = hebb_find(given, "memory"), *theory = hebb_find(given, "theory");
    if (!memory || hebb_find(given, "network.populations"))
        return HEBB_OK;
    if (!hebb_find(given, "recall"))
        hebb_add_group(given, "recall")->place = memory->place;
    if (theory && !hebb_find(given, "trials"))
        hebb_add_group(given, "trials")->place = theory->place;
    hebb_default_int(given, "steps", 15);
    hebb_default_int(hebb_default_group(given, "network"), "excitatory_share", 1);
    if (theory)
        hebb_default_int(hebb_find(given, "trials"), "count", 1);
    return HEBB_OK;
}

HEBB_DECLARE_PER_ISA(HebbCellModel, hebb_cell_binary);
extern const HebbPathway hebb_pathway_memory;
extern const HebbStudy hebb_study_recall, hebb_study_theory, hebb_study_tree;

const HebbModel hebb_model_memory = {
    .name = "memory",
    .keys = {"Associative memory", keys, HEBB_COUNT(keys), complete},
    .cells = {HEBB_EACH_ISA(hebb_cell_binary)},
    .pathways = {&hebb_pathway_memory},
    .studies = {&hebb_study_theory, &hebb_study_tree, &hebb_study_recall},
};
