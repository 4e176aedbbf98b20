/* The keys of a single run. */
#include "base/fixed.h"
#include "config/keys.h"
#include "config/limits.h"

#define SHARE HEBB_RANGE(0, 1)
#define STEP HEBB_RANGE(0, HEBB_MAX_STEPS)
#define STEPS HEBB_RANGE(1, HEBB_MAX_STEPS)
#define CELLS(least) HEBB_RANGE(least, HEBB_MAX_CELLS)
#define SEED HEBB_RANGE(0, 9.2e18)
#define EXCITING HEBB_RANGE(0, HEBB_MAX_WEIGHT)
#define INHIBITING HEBB_RANGE(-HEBB_MAX_WEIGHT, 0)
#define SIGNED HEBB_RANGE(-HEBB_MAX_WEIGHT, HEBB_MAX_WEIGHT)
#define FLIF .when = "cell.model=flif", .per_primitive = true
#define LEARNING_RULES "post-not-pre pre-not-post"

// clang-format off

/* The keys that choose cells, as hebb_group_read takes them. */
#define CELL_CHOICE(list) \
    {list ".primitives", HEBB_KEY_PRIMITIVES, .help = "The primitives whose cells are meant."}, \
    {list ".cells", HEBB_KEY_SPAN, .help = "Just these cells of each of those primitives."}, \
    {list ".rectangle", HEBB_KEY_GROUP, .help = "A rectangle of the grid, in place of primitives."}, \
    {list ".rectangle.columns", HEBB_KEY_SPAN, "Its columns.", .required = true}, \
    {list ".rectangle.rows", HEBB_KEY_SPAN, "Its rows.", .required = true}

static const HebbKey run[] = {
    {"seed", HEBB_KEY_INT, "Decides every random draw.", "1", SEED},
    {"steps", HEBB_KEY_INT, "Steps of 10 ms. With `training`, the default is the length of the schedule.", "300", STEPS},
    {"start_from", HEBB_KEY_PATH, .help = "The folder of a trained run. This job takes its network and learned weights, and its `cell` unless given. Cells start at rest."},
    {"cell", HEBB_KEY_GROUP, "The cell model and its parameters.", .fallback = "{}"},
    {"cell.model", HEBB_KEY_CHOICE, "`flif` is the fatiguing leaky integrate-and-fire cell.", "\"flif\"", .choices = "flif"},
    {"cell.threshold", HEBB_KEY_FIXED, "A cell fires if its activity less its fatigue exceeds this.", "0.95", SHARE, FLIF},
    {"cell.retention", HEBB_KEY_FIXED, "The share of activity kept from one step to the next.", "0.8", SHARE, FLIF},
    {"cell.fatigue_rate", HEBB_KEY_FIXED, "Fatigue gained by firing.", "0.19", SHARE, FLIF},
    {"cell.recovery_rate", HEBB_KEY_FIXED, "Fatigue lost on a step without firing.", "0.09", SHARE, FLIF},
    {"cell.variants", HEBB_KEY_LIST, .help = "Other parameters for some primitives. Where two variants overlap, the later one replaces the earlier."},
    {"cell.variants[].primitives", HEBB_KEY_PRIMITIVES, "The primitives that differ.", .required = true},
};

static const HebbKey network[] = {
    {"network", HEBB_KEY_GROUP, "The cells and their connections.", .fallback = "{}"},
    {"network.primitives", HEBB_KEY_INT, "The number of primitives.", HEBB_RANGE(1, HEBB_MAX_PRIMITIVES), .required = true},
    {"network.cells_per_primitive", HEBB_KEY_INT, "Cell i of primitive p has the id p * cells_per_primitive + i.", "150", HEBB_RANGE(1, HEBB_MAX_PRIMITIVE_CELLS)},
    {"network.names", HEBB_KEY_ANY, .help = "A list of names for the primitives, from 0 on. A name serves wherever a number does."},
    {"network.seed", HEBB_KEY_INT, "Decides the signs, wiring and weights in place of `seed`, so that trials share one network.", SEED},
    {"network.excitatory_share", HEBB_KEY_REAL, "Each cell's chance of being excitatory.", "0.8", SHARE},
    {"network.exact_share", HEBB_KEY_BOOL, "Give every primitive just that share, rounded to whole cells.", .fallback = "false"},
    {"network.compounds", HEBB_KEY_ANY, .help = "A list of compounds, `( [0, 1, 2], [2, 3, 4] )`, or the path of a CSV file with one on each row."},
    {"network.layout", HEBB_KEY_CHOICE, "Compounds computed from the index, in place of a list.", .choices = "chain layered 3-4 5-6"},
    {"network.layers", HEBB_KEY_INT, "Each layer adds one compound for every three primitives.", "1", HEBB_RANGE(1, 1 << 20), .when = ".layout=layered"},
    {"network.grid", HEBB_KEY_GROUP, .help = "Lays the cells on a sheet, row by row. All weights are then of the class `within`."},
    {"network.grid.columns", HEBB_KEY_INT, "Its width, in cells.", CELLS(1), .required = true},
    {"network.grid.rows", HEBB_KEY_INT, "Its height, in cells.", CELLS(1), .required = true},
    {"network.wiring", HEBB_KEY_GROUP, "Which cells connect. No drawn connection is doubled or joins a cell to itself.", .required = true},
    {"network.wiring.rule", HEBB_KEY_CHOICE, "See [Networks](networks.md).", "\"fixed\"", .choices = "fixed pairwise equal-in-degree overlap grid file"},
    {"network.wiring.connections", HEBB_KEY_INT, "The cells that each cell sends to.", "20", CELLS(0), .when = ".rule=fixed overlap grid"},
    {"network.wiring.per_primitive", HEBB_KEY_BOOL, "Multiply `connections` by the number of primitives, as the thesis does.", "false", .when = ".rule=fixed"},
    {"network.wiring.within", HEBB_KEY_REAL, "The mean connections from a cell into its own primitive.", "24", CELLS(0), .when = ".rule=pairwise"},
    {"network.wiring.related", HEBB_KEY_REAL, "The same into each related primitive.", "24", CELLS(0), .when = ".rule=pairwise"},
    {"network.wiring.unrelated", HEBB_KEY_REAL, "The same into each unrelated primitive.", "0", CELLS(0), .when = ".rule=pairwise"},
    {"network.wiring.within", HEBB_KEY_INT, "The connections that each cell receives from its own primitive.", "7", CELLS(0), .when = ".rule=equal-in-degree"},
    {"network.wiring.between", HEBB_KEY_INT, "The same from all the other primitives together.", "33", CELLS(0), .when = ".rule=equal-in-degree"},
    {"network.wiring.shared_cells", HEBB_KEY_INT, "The cells that a primitive shares with each neighbour in a ring. Ids then step by cells_per_primitive - shared_cells.", "0", CELLS(0), .when = ".rule=overlap"},
    {"network.wiring.reach", HEBB_KEY_INT, "How many rows and columns away a target may be. The edges wrap around.", "4", CELLS(1), .when = ".rule=grid"},
    {"network.wiring.path", HEBB_KEY_PATH, "SONATA edges, or CSV with the columns source, target and weight.", .when = ".rule=file", .required = true},
    {"network.wiring.population", HEBB_KEY_STRING, "The population to read from a SONATA file that has several.", .when = ".rule=file"},
    {"network.wiring.default_weight", HEBB_KEY_FIXED, "The weight to use if the file has none.", SIGNED, .when = ".rule=file"},
    {"network.lesion", HEBB_KEY_GROUP, "Cuts connections between primitives by how well connected their target is.", .when = "network.wiring.rule=fixed equal-in-degree file"},
    {"network.lesion.keep", HEBB_KEY_CHOICE, "Keep just those that end on lucky cells, or just those that end on the others.", .choices = "lucky others", .required = true},
    {"network.lesion.lucky_share", HEBB_KEY_REAL, "The lucky cells are this share with the most excitatory less inhibitory connections from other primitives.", "0.1", SHARE},
    {"network.weights", HEBB_KEY_GROUP, "Initial weights, by class and by the sender's sign.", .fallback = "{}"},
    {"network.weights.within", HEBB_KEY_GROUP, "Inside a primitive.", .fallback = "{}"},
    {"network.weights.within.excitatory", HEBB_KEY_WEIGHT, "From an excitatory cell.", "0.5", EXCITING},
    {"network.weights.within.inhibitory", HEBB_KEY_WEIGHT, "From an inhibitory cell.", "-0.5", INHIBITING},
    {"network.weights.related", HEBB_KEY_GROUP, "Between primitives that share a compound.", .fallback = "{}"},
    {"network.weights.related.excitatory", HEBB_KEY_WEIGHT, "From an excitatory cell.", "0.08", EXCITING},
    {"network.weights.related.inhibitory", HEBB_KEY_WEIGHT, "From an inhibitory cell.", "-0.92", INHIBITING},
    {"network.weights.unrelated", HEBB_KEY_GROUP, "Between all other primitives.", .fallback = "{}"},
    {"network.weights.unrelated.excitatory", HEBB_KEY_WEIGHT, "From an excitatory cell.", "0", EXCITING},
    {"network.weights.unrelated.inhibitory", HEBB_KEY_WEIGHT, "From an inhibitory cell.", "-1", INHIBITING},
    {"network.projections", HEBB_KEY_LIST, .help = "Explicit links, on top of the wiring. Their sign is that of their weight, whatever the sender's."},
    {"network.projections[].from", HEBB_KEY_PRIMITIVES, "The sending primitives.", .required = true},
    {"network.projections[].from_cells", HEBB_KEY_SPAN, .help = "Just these cells of each."},
    {"network.projections[].to", HEBB_KEY_PRIMITIVES, "The receiving primitives.", .required = true},
    {"network.projections[].to_cells", HEBB_KEY_SPAN, .help = "Just these cells of each."},
    {"network.projections[].weight", HEBB_KEY_WEIGHT, "The initial weight.", SIGNED, .required = true},
    {"network.projections[].rule", HEBB_KEY_CHOICE, "Which of those cells connect.", "\"all\"", .choices = "all pairwise fixed one-to-one"},
    {"network.projections[].probability", HEBB_KEY_REAL, "The chance that each connection exists.", SHARE, .when = ".rule=pairwise", .required = true},
    {"network.projections[].connections", HEBB_KEY_INT, "The cells that each sender connects to.", CELLS(0), .when = ".rule=fixed", .required = true},
    {"network.projections[].learning", HEBB_KEY_CHOICE, "Its own learning rule. The rate and the steps are those of `learning`.", "\"none\"", .choices = "none " LEARNING_RULES},
};

static const HebbKey input[] = {
    {"stimuli", HEBB_KEY_LIST, .help = "Input from outside. A stimulated `flif` cell has its activity set to 1."},
    CELL_CHOICE("stimuli[]"),
    {"stimuli[].start", HEBB_KEY_INT, "The first step.", "0", STEP},
    {"stimuli[].steps", HEBB_KEY_INT, "How long it lasts.", "10", STEP},
    {"stimuli[].probability", HEBB_KEY_REAL, "Each cell's chance on each step.", "0.4", SHARE},
    {"stimuli[].redraw", HEBB_KEY_BOOL, "If false, the same cells are stimulated on every step.", .fallback = "true"},
    {"stimuli[].spikes", HEBB_KEY_PATH, .help = "SONATA spikes, or CSV with the columns time (ms) and cell, in place of the keys above. A spike at t stimulates its cell on step start + floor(t / 10)."},
    {"stimuli[].population", HEBB_KEY_STRING, .help = "The population to read from a SONATA file that has several."},
    {"spontaneous", HEBB_KEY_GROUP, .help = "Stimulates cells anywhere, at random."},
    {"spontaneous.probability", HEBB_KEY_REAL, "Each cell's chance on each step.", SHARE, .required = true},
    {"spontaneous.start", HEBB_KEY_INT, "The first step.", "0", STEP},
    {"spontaneous.steps", HEBB_KEY_INT, "How long it lasts; to the end if left out.", STEP},
    {"learning", HEBB_KEY_GROUP, "Hebbian learning; off if left out.", .when = "cell.model=flif"},
    {"learning.rule", HEBB_KEY_CHOICE, "When a weight is depressed.", "\"post-not-pre\"", .choices = LEARNING_RULES},
    {"learning.rate", HEBB_KEY_FIXED, "The share of the way to its goal that a weight moves.", "0.025", SHARE},
    {"learning.classes", HEBB_KEY_ANY, "The classes of weight that learn.", .fallback = "[\"within\", \"related\", \"unrelated\"]"},
    {"learning.periods", HEBB_KEY_LIST, .help = "When learning is on; always if left out."},
    {"learning.periods[].start", HEBB_KEY_INT, "The first step.", "0", STEP},
    {"learning.periods[].steps", HEBB_KEY_INT, "How long it lasts; to the end if left out.", STEP},
    {"training", HEBB_KEY_GROUP, .help = "A schedule of presentations, one after another from step 0."},
    {"training.epochs", HEBB_KEY_INT, "Passes through the presentations.", "1", HEBB_RANGE(1, HEBB_MAX_PRESENTATIONS)},
    {"training.order", HEBB_KEY_CHOICE, "The order within each epoch.", "\"random\"", .choices = "random listed"},
    {"training.steps", HEBB_KEY_INT, "The length of one presentation.", "300", STEPS},
    {"training.stimulus_steps", HEBB_KEY_INT, "How long its stimulus lasts.", "10", STEP},
    {"training.probability", HEBB_KEY_REAL, "Each cell's chance on each of those steps.", "0.4", SHARE},
    {"training.clear", HEBB_KEY_BOOL, "Put every cell to rest between presentations.", .fallback = "true"},
    {"training.presentations", HEBB_KEY_LIST, "What is presented.", .required = true},
    CELL_CHOICE("training.presentations[]"),
    {"training.presentations[].repeats", HEBB_KEY_INT, "How often in each epoch.", "1", HEBB_RANGE(1, HEBB_MAX_PRESENTATIONS)},
    {"training.presentations[].delayed", HEBB_KEY_PRIMITIVES, .help = "Members whose stimulus starts later."},
    {"training.presentations[].delay", HEBB_KEY_INT, "By how many steps.", "10", STEP},
};

static const HebbKey output[] = {
    {"record", HEBB_KEY_GROUP, "What goes into the results, beside the spikes on each step.", .fallback = "{}"},
    {"record.activity", HEBB_KEY_BOOL, "The spikes of each primitive on each step.", .fallback = "true"},
    {"record.spikes", HEBB_KEY_BOOL, "Every spike.", .fallback = "false"},
    {"record.spike_primitives", HEBB_KEY_PRIMITIVES, .help = "Record the spikes of just these primitives."},
    {"record.weights", HEBB_KEY_GROUP, .help = "The mean weight of each class over time."},
    {"record.weights.every_steps", HEBB_KEY_INT, "The interval.", "10", STEPS},
    {"record.weights.primitives", HEBB_KEY_PRIMITIVES, "Count the connections into just these primitives.", .fallback = "\"all\""},
    {"record.state", HEBB_KEY_GROUP, .help = "The state of chosen cells after each step, as SONATA reports: for `flif`, activity and fatigue."},
    CELL_CHOICE("record.state"),
    {"checkpoint", HEBB_KEY_GROUP, .help = "When to write checkpoints. With this group, or with learning, one is also written at the end."},
    {"checkpoint.every_steps", HEBB_KEY_INT, "The interval in steps; in a study, in trials.", STEPS},
    {"checkpoint.every_minutes", HEBB_KEY_REAL, "The interval in wall time. It is 30 if neither interval is given.", HEBB_RANGE(1e-4, 1e9)},
    {"checkpoint.stop_after_minutes", HEBB_KEY_REAL, "A wall-time limit for each launch. SLURM's limit applies too.", HEBB_RANGE(1e-4, 1e9)},
    {"checkpoint.full_wiring", HEBB_KEY_BOOL, "Also write every synapse, generated ones included, as SONATA.", .fallback = "false"},
    {"partition", HEBB_KEY_GROUP, "Which rank owns which primitive. It changes no result.", .fallback = "{}"},
    {"partition.method", HEBB_KEY_CHOICE, "Runs of primitives, one each in turn, or a cut of the compounds' graph by METIS.", "\"block\"", .choices = "block cyclic graph"},
    {"partition.share", HEBB_KEY_CHOICE, "In a study: give each thread whole trials, or have all ranks work on each trial's network.", "\"auto\"", .choices = "auto trials network"},
};
// clang-format on

const HebbKeySection hebb_keys_run = {.title = "The run and its cells", run, HEBB_COUNT(run)};
const HebbKeySection hebb_keys_network = {.title = "The network", network, HEBB_COUNT(network)};
const HebbKeySection hebb_keys_input = {.title = "Stimuli, learning and training", input, HEBB_COUNT(input)};
const HebbKeySection hebb_keys_output = {
    .title = "Results, checkpoints and ranks", output, HEBB_COUNT(output)};
