/* The keys of Wickelgren's webs: the nets, the cell, and the searches. */

#include "config/model.h"
#include "network/wiring.h"
#include "study/study.h"

#define WEB .when = "cell.model=web"
#define LINKS HEBB_RANGE(0, 500)
#define PROXIMITY .when = ".rule=proximity"
#define CYCLE .when = ".search=cycle"

// clang-format off
#define THRESHOLD_PIECE(list) \
    {list "[].from", HEBB_KEY_INT, "The piece holds from this many active cells on.", "0", HEBB_CELLS(0)}, \
    {list "[].value", HEBB_KEY_FIXED, "The threshold there, in links.", LINKS, .required = true}, \
    {list "[].slope", HEBB_KEY_FIXED, "Its rise for each further active cell.", "0", LINKS}

static const HebbKey keys[] = {
    {"network.wiring.rule", HEBB_KEY_CHOICE, "The nets of webs.", .choices = "symmetric asymmetric proximity", .extends = true},
    {"network.wiring.connections", HEBB_KEY_INT, "The links that each cell receives.", HEBB_CELLS(0), .when = ".rule=symmetric asymmetric", .required = true},
    {"network.wiring.nearest", HEBB_KEY_INT, "Draw the sources from just this many neighbours on a ring, half on each side.", HEBB_CELLS(2), .when = ".rule=asymmetric"},
    {"network.wiring.radius", HEBB_KEY_REAL, "The longest link, on the torus `network.grid` or else on a ring.", "5", HEBB_RANGE(1, 1000), PROXIMITY},
    {"network.wiring.peak", HEBB_KEY_REAL, "A link of length d has the chance peak - slope * d, held in 0..1.", "0.9", HEBB_RANGE(0, 1000), PROXIMITY},
    {"network.wiring.slope", HEBB_KEY_REAL, "How fast that chance falls.", "0.15", HEBB_RANGE(0, 1000), PROXIMITY},
    {"network.wiring.symmetry", HEBB_KEY_CHOICE, "Delete each link whose reverse is missing, add that reverse, or do neither.", "\"deletion\"", .choices = "deletion addition none", PROXIMITY},

    {"cell.model", HEBB_KEY_CHOICE, "`web` is Wickelgren's binary cell.", .choices = "web", .extends = true},
    {"cell.thresholds", HEBB_KEY_LIST, "The threshold of all cells, as straight pieces over the number that are active.", "( { value = 1.9; }, { from = 30; value = 6.5; }, { from = 85; value = 11; slope = 0.07; } )", WEB},
    THRESHOLD_PIECE("cell.thresholds"),
    {"cell.reduction", HEBB_KEY_FIXED, "How far the threshold is lowered on step 0.", "1.6", LINKS, WEB},
    {"cell.reduction_decay", HEBB_KEY_FIXED, "How much of that goes on each step.", "0.3", LINKS, WEB},
    {"cell.apical", HEBB_KEY_FIXED, "A stimulated cell fires, and gets this much input from outside.", "6", LINKS, WEB},
    {"cell.apical_decay", HEBB_KEY_FIXED, "How much of that goes on each step.", "1.2", LINKS, WEB},
    {"cell.noise", HEBB_KEY_FIXED, "The threshold moves by up to this much either way, by one draw on each step for all cells.", "0.6", LINKS, WEB},
    {"cell.jolt", HEBB_KEY_FIXED, "The larger noise that shakes a net out of a cycle.", "2.5", LINKS, WEB},
    {"cell.jolt_after", HEBB_KEY_INT, "Jolts come only after this step.", "43", HEBB_RANGE(0, HEBB_MAX_STEPS), WEB},
    {"cell.jolt_every", HEBB_KEY_INT, "They come on the steps that are multiples of this.", "11", HEBB_RANGE(1, HEBB_MAX_STEPS), WEB},

    {"webs", HEBB_KEY_GROUP, "Makes the trials a study of webs. They share one net unless `trials.networks` is given.", .when = "cell.model=binary web", .without = "network.populations"},
    {"webs.search", HEBB_KEY_CHOICE, "What a trial does. The last three need the `web` cell.", "\"greedy\"", .choices = "greedy exhaustive analytic chunking retrieval cycle"},
    {"webs.cap", HEBB_KEY_INT, "The largest web to look for. If left out: half of the cells but at most 50, or any size in an exhaustive search.", HEBB_RANGE(1, 1e6), .when = ".search=greedy exhaustive analytic"},
    {"webs.start", HEBB_KEY_CHOICE, "Random cells; every 2 x 2, 3 x 3 and 4 x 4 block of the grid in turn; or `cells`.", "\"random\"", .choices = "random blocks listed", .when = ".search=greedy chunking retrieval"},
    {"webs.cells", HEBB_KEY_ANY, "The ids of the cells to start from.", .when = ".start=listed", .required = true},
    {"webs.start_size", HEBB_KEY_INT, "The cells in a random start.", "3", HEBB_CELLS(1), .when = ".search=greedy"},
    {"webs.start_size", HEBB_KEY_INT, "The cells that chunking starts from.", "40", HEBB_CELLS(1), .when = ".search=chunking retrieval cycle"},
    {"webs.window", HEBB_KEY_INT, "Draw those from a random square of the grid with this side.", HEBB_CELLS(1), .when = ".start=random"},
    {"webs.cue", HEBB_KEY_REAL, "The share of a web that retrieval starts from.", "0.5", HEBB_SHARE, .when = ".search=retrieval"},
    {"webs.retrieval", HEBB_KEY_GROUP, "Keys of `cell` that differ during retrieval.", .when = ".search=retrieval cycle"},
    {"webs.retrieval.thresholds", HEBB_KEY_LIST, .help = "As in `cell`."},
    THRESHOLD_PIECE("webs.retrieval.thresholds"),
    {"webs.retrieval.reduction", HEBB_KEY_FIXED, "As in `cell`.", LINKS},
    {"webs.retrieval.reduction_decay", HEBB_KEY_FIXED, "As in `cell`.", LINKS},
    {"webs.retrieval.apical", HEBB_KEY_FIXED, "As in `cell`.", LINKS},
    {"webs.retrieval.apical_decay", HEBB_KEY_FIXED, "As in `cell`.", LINKS},
    {"webs.retrieval.noise", HEBB_KEY_FIXED, "As in `cell`.", LINKS},
    {"webs.lines", HEBB_KEY_INT, "Input lines.", "1000", HEBB_RANGE(1, 1e6), CYCLE},
    {"webs.line_probability", HEBB_KEY_REAL, "The chance that a line has a synapse on a cell.", "0.2", HEBB_SHARE, CYCLE},
    {"webs.patterns", HEBB_KEY_INT, "Random input patterns, shown once with learning and once without.", "20", HEBB_RANGE(1, 1e5), CYCLE},
    {"webs.pattern_size", HEBB_KEY_INT, "The active lines of a pattern.", "40", HEBB_RANGE(1, 1e6), CYCLE},
    {"webs.retrieval_synapses", HEBB_KEY_INT, "Retrieval starts from the cells with this many active, learned synapses.", "8", HEBB_RANGE(1, 1e6), CYCLE},
    {"webs.retrieval_cells", HEBB_KEY_INT, "A pattern that selects fewer such cells is new.", "15", HEBB_CELLS(1), CYCLE},
    {"webs.retrieval_steps", HEBB_KEY_INT, "So is one whose retrieval has not settled after this many steps.", "100", HEBB_RANGE(1, HEBB_MAX_STEPS), CYCLE},
};
// clang-format on

/* Webs belong to one net, and all their links excite with a weight of 1. */
static HebbStatus complete(HebbNode *given) {
    static const char *const classes[] = {"within", "related", "unrelated"};
    HebbNode *network = hebb_find(given, "network");
    if (hebb_find(given, "webs"))
        hebb_default_int(hebb_find(given, "trials"), "networks", 1);
    if (!hebb_is(given, "cell.model", "web") || hebb_is(given, "network.wiring.rule", "loop") ||
        hebb_find(network, "populations"))
        return HEBB_OK;
    hebb_default_int(network, "excitatory_share", 1);
    for (size_t i = 0; i < HEBB_COUNT(classes); i++)
        hebb_default_int(hebb_default_group(hebb_default_group(network, "weights"), classes[i]), "excitatory",
                         1);
    if (hebb_is(given, "network.wiring.rule", "file"))
        hebb_default_int(hebb_find(given, "network.wiring"), "default_weight", 1);
    return HEBB_OK;
}

HEBB_DECLARE_PER_ISA(HebbCellModel, hebb_cell_web);
extern const HebbWiringRule hebb_wiring_symmetric, hebb_wiring_asymmetric, hebb_wiring_proximity;
extern const HebbStudy hebb_study_web_cycle, hebb_study_web_dynamics, hebb_study_web_theory, hebb_study_webs;
extern const HebbModel hebb_model_memory;

const HebbModel hebb_model_webs = {
    .name = "webs",
    .builds_on = &hebb_model_memory,
    .keys = {"Webs", keys, HEBB_COUNT(keys), complete},
    .cells = {HEBB_EACH_ISA(hebb_cell_web)},
    .wiring_rules = {&hebb_wiring_symmetric, &hebb_wiring_asymmetric, &hebb_wiring_proximity},
    .studies = {&hebb_study_web_cycle, &hebb_study_web_dynamics, &hebb_study_web_theory, &hebb_study_webs},
};
