/* The keys that all models have. A choice or a `when` that is left empty here is filled by the models. */
#include "config/keys.h"

#define TIME HEBB_RANGE(0, 1e13)
#define POPULATIONS "network.populations"
#define STEP HEBB_RANGE(0, HEBB_MAX_STEPS)
#define STEPS HEBB_RANGE(1, HEBB_MAX_STEPS)
#define SEED HEBB_RANGE(0, 9.2e18)
#define EXCITING HEBB_RANGE(0, HEBB_MAX_WEIGHT)
#define INHIBITING HEBB_RANGE(-HEBB_MAX_WEIGHT, 0)

// clang-format off

/* The keys that choose cells, as hebb_group_read takes them. */
#define CELL_CHOICE(list) \
    {list ".primitives", HEBB_KEY_PRIMITIVES, .help = "The primitives whose cells are meant."}, \
    {list ".cells", HEBB_KEY_SPAN, .help = "Just these cells of each of those primitives."}, \
    {list ".ids", HEBB_KEY_ANY, .help = "A list of cells. With `primitives`, they are counted from the first of those."}, \
    {list ".rectangle", HEBB_KEY_GROUP, .help = "A rectangle of the grid, in place of primitives."}, \
    {list ".rectangle.columns", HEBB_KEY_SPAN, "Its columns.", .required = true}, \
    {list ".rectangle.rows", HEBB_KEY_SPAN, "Its rows.", .required = true}

/* The keys that say how to read a file, as hebb_input_file_read takes them. */
#define TABLE_KEYS(group, condition) \
    {group ".columns", HEBB_KEY_STRINGS, "The headings of a table's columns, in place of its own; `\"\"` leaves one out.", .when = (condition)}, \
    {group ".header", HEBB_KEY_BOOL, "Whether the table has a header, where that cannot be told.", .when = (condition)}, \
    {group ".first_id", HEBB_KEY_INT, "The id that the file gives the first cell: 1 for NEST's. It is 0 if left out.", HEBB_CELLS(0), .when = (condition)}
#define EDGE_FILE_KEYS(group) \
    TABLE_KEYS(group, ".rule=file"), \
    {group ".first_target_id", HEBB_KEY_INT, "The same for the targets, if it differs.", HEBB_CELLS(0), .when = ".rule=file"}, \
    {group ".edge_types", HEBB_KEY_PATH, "SONATA's table of edge types, if it is not beside the file under the usual name.", .when = ".rule=file"}, \
    {group ".undirected", HEBB_KEY_BOOL, "Each row gives a synapse in both directions. If left out, a column `type` decides.", .when = ".rule=file"}, \
    {group ".weight_scale", HEBB_KEY_REAL, "Multiplies the weights that the file gives.", HEBB_RANGE(-1e15, 1e15), .when = ".rule=file"}

/* `start` and `steps`, in ms. */
#define IN_MS(group) \
    {group ".start_ms", HEBB_KEY_REAL, "In place of `start`.", TIME, .in_steps = "start"}, \
    {group ".duration_ms", HEBB_KEY_REAL, "In place of `steps`.", TIME, .in_steps = "steps"}

#define PERIODS(list) \
    {list "[].start", HEBB_KEY_INT, "The first step.", "0", STEP}, \
    {list "[].steps", HEBB_KEY_INT, "How long it lasts; to the end if left out.", STEP}, \
    IN_MS(list "[]")

static const HebbKey run[] = {
    {"seed", HEBB_KEY_INT, "Decides every random draw.", "1", SEED},
    {"steps", HEBB_KEY_INT, "The length of the run. With `training`, the default is the length of the schedule.", "300", STEPS},
    {"step_ms", HEBB_KEY_REAL, "The length of a step; 10 if left out. Times in ms go to the nearest step.", HEBB_RANGE(1e-6, 1e6)},
    {"duration_ms", HEBB_KEY_REAL, "In place of `steps`.", TIME, .in_steps = "steps"},
    {"start_from", HEBB_KEY_PATH, .help = "The folder of a trained run. This job takes its network and learned weights, and its `cell` unless given. Cells start at rest."},
    {"cell", HEBB_KEY_GROUP, "The cell model and its parameters.", .fallback = "{}"},
    {"cell.model", HEBB_KEY_CHOICE, "The kind of cell. Each model's page lists its own.", .choices = "", .required = true},
    {"cell.variants", HEBB_KEY_LIST, .help = "Other parameters for some primitives. Where two variants overlap, the later one replaces the earlier."},
    {"cell.variants[].primitives", HEBB_KEY_PRIMITIVES, "The primitives that differ.", .required = true},
};

static const HebbKey network[] = {
    {"network", HEBB_KEY_GROUP, "The cells and their connections.", .fallback = "{}"},
    {"network.populations", HEBB_KEY_LIST, .help = "Runs of primitives, each of its own size and cell model. Only projections connect them."},
    {"network.populations[].name", HEBB_KEY_STRING, "It serves wherever primitives are named.", .required = true},
    {"network.populations[].cells", HEBB_KEY_INT, "Its size, which hebbsim cuts into primitives of 256 cells; in place of the next two keys.", HEBB_CELLS(1)},
    {"network.populations[].primitives", HEBB_KEY_INT, "The number of its primitives.", HEBB_RANGE(1, HEBB_MAX_PRIMITIVES)},
    {"network.populations[].cells_per_primitive", HEBB_KEY_INT, "Their size; 150 if left out.", HEBB_RANGE(1, HEBB_MAX_PRIMITIVE_CELLS)},
    {"network.populations[].cell", HEBB_KEY_GROUP, .help = "Its cell model, with the keys of `cell`; the job's own `cell` if left out.", .like = "cell"},
    {"network.primitives", HEBB_KEY_INT, "The number of primitives. It may be left out if there are names to count: in `names`, or in the file of compounds or of synapses.", HEBB_RANGE(1, HEBB_MAX_PRIMITIVES), .required = true, .without = POPULATIONS},
    {"network.cells_per_primitive", HEBB_KEY_INT, "Cell i of primitive p has the id p * cells_per_primitive + i.", "150", HEBB_RANGE(1, HEBB_MAX_PRIMITIVE_CELLS), .without = POPULATIONS},
    {"network.names", HEBB_KEY_ANY, .help = "A list of names for the primitives, from 0 on, or the path of a file with one on each row. A name serves wherever a number does."},
    {"network.seed", HEBB_KEY_INT, "Decides the signs, wiring and weights in place of `seed`, so that trials share one network.", SEED},
    {"network.excitatory_share", HEBB_KEY_REAL, "Each cell's chance of being excitatory.", "0.8", HEBB_SHARE, .without = POPULATIONS},
    {"network.exact_share", HEBB_KEY_BOOL, "Give every primitive just that share, rounded to whole cells.", .fallback = "false", .without = POPULATIONS},
    {"network.compounds", HEBB_KEY_ANY, .help = "A list of compounds, `( [0, 1, 2], [2, 3, 4] )`, or the path of a CSV file with one on each row."},
    {"network.compounds_header", HEBB_KEY_BOOL, .help = "Whether that file has a header, where that cannot be told."},
    {"network.layout", HEBB_KEY_CHOICE, "Compounds computed from the index, in place of a list.", .choices = "chain layered 3-4 5-6"},
    {"network.layers", HEBB_KEY_INT, "Each layer adds one compound for every three primitives.", "1", HEBB_RANGE(1, 1 << 20), .when = ".layout=layered"},
    {"network.grid", HEBB_KEY_GROUP, .help = "Lays the cells on a sheet, row by row. All weights are then of the class `within`.", .without = POPULATIONS},
    {"network.grid.columns", HEBB_KEY_INT, "Its width, in cells.", HEBB_CELLS(1), .required = true},
    {"network.grid.rows", HEBB_KEY_INT, "Its height, in cells.", HEBB_CELLS(1), .required = true},
    {"network.wiring", HEBB_KEY_GROUP, "Which cells connect. No drawn connection is doubled or joins a cell to itself.", .required = true, .without = POPULATIONS},
    {"network.wiring.rule", HEBB_KEY_CHOICE, "See [Networks](networks.md).", "\"fixed\"", .choices = "fixed pairwise equal-in-degree overlap grid file"},
    {"network.wiring.connections", HEBB_KEY_INT, "The cells that each cell sends to.", "20", HEBB_CELLS(0), .when = ".rule=fixed overlap grid"},
    {"network.wiring.per_primitive", HEBB_KEY_BOOL, "Multiply `connections` by the number of primitives, as the thesis does.", "false", .when = ".rule=fixed"},
    {"network.wiring.within", HEBB_KEY_REAL, "The mean connections from a cell into its own primitive.", "24", HEBB_CELLS(0), .when = ".rule=pairwise"},
    {"network.wiring.related", HEBB_KEY_REAL, "The same into each related primitive.", "24", HEBB_CELLS(0), .when = ".rule=pairwise"},
    {"network.wiring.unrelated", HEBB_KEY_REAL, "The same into each unrelated primitive.", "0", HEBB_CELLS(0), .when = ".rule=pairwise"},
    {"network.wiring.reach", HEBB_KEY_INT, "Connect only primitives whose numbers are at most this far apart, on a ring, whether related or not.", HEBB_RANGE(1, HEBB_MAX_PRIMITIVES), .when = ".rule=pairwise"},
    {"network.wiring.within", HEBB_KEY_INT, "The connections that each cell receives from its own primitive.", "7", HEBB_CELLS(0), .when = ".rule=equal-in-degree"},
    {"network.wiring.between", HEBB_KEY_INT, "The same from all the other primitives together.", "33", HEBB_CELLS(0), .when = ".rule=equal-in-degree"},
    {"network.wiring.shared_cells", HEBB_KEY_INT, "The cells that a primitive shares with each neighbour in a ring. Ids then step by cells_per_primitive - shared_cells.", "0", HEBB_CELLS(0), .when = ".rule=overlap"},
    {"network.wiring.reach", HEBB_KEY_INT, "How many rows and columns away a target may be. The edges wrap around.", "4", HEBB_CELLS(1), .when = ".rule=grid"},
    {"network.wiring.path", HEBB_KEY_PATH, "SONATA edges, or a table with the columns source, target and weight. See [Your own files](importing.md).", .when = ".rule=file", .required = true},
    {"network.wiring.population", HEBB_KEY_STRING, "The population to read from a SONATA file that has several.", .when = ".rule=file"},
    {"network.wiring.default_weight", HEBB_KEY_FIXED, "The weight of each synapse for which the file gives none.", HEBB_SIGNED_WEIGHT, .when = ".rule=file"},
    EDGE_FILE_KEYS("network.wiring"),
    {"network.lesion", HEBB_KEY_GROUP, "Cuts connections between primitives by how well connected their target is.", .when = "network.wiring.rule=fixed equal-in-degree file"},
    {"network.lesion.keep", HEBB_KEY_CHOICE, "Keep just those that end on lucky cells, or just those that end on the others.", .choices = "lucky others", .required = true},
    {"network.lesion.lucky_share", HEBB_KEY_REAL, "The lucky cells are this share with the most excitatory less inhibitory connections from other primitives.", "0.1", HEBB_SHARE},
    {"network.weights", HEBB_KEY_GROUP, "Initial weights, by class and by the sender's sign.", .fallback = "{}", .without = POPULATIONS},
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
    {"network.projections[].name", HEBB_KEY_STRING, .help = "Its name in results; FROM_TO if left out."},
    {"network.projections[].number", HEBB_KEY_INT, "With the seed, decides its draws; its place in the list, from 0, if left out.", HEBB_RANGE(0, 1e15)},
    {"network.projections[].from", HEBB_KEY_PRIMITIVES, "The sending primitives.", .required = true},
    {"network.projections[].from_cells", HEBB_KEY_SPAN, .help = "Just these cells of each."},
    {"network.projections[].to", HEBB_KEY_PRIMITIVES, "The receiving primitives.", .required = true},
    {"network.projections[].to_cells", HEBB_KEY_SPAN, .help = "Just these cells of each."},
    {"network.projections[].weight", HEBB_KEY_WEIGHT, "The initial weight.", HEBB_SIGNED_WEIGHT, .required = true, .without = POPULATIONS},
    {"network.projections[].rule", HEBB_KEY_CHOICE, "Which of those cells connect.", "\"all\"", .choices = "all pairwise fixed equal-in-degree one-to-one file"},
    {"network.projections[].probability", HEBB_KEY_REAL, "The chance that each connection exists.", HEBB_SHARE, .when = ".rule=pairwise", .required = true},
    {"network.projections[].connections", HEBB_KEY_INT, "The cells that each sender connects to; for equal-in-degree, that each receiver hears.", HEBB_CELLS(0), .when = ".rule=fixed equal-in-degree", .required = true},
    {"network.projections[].path", HEBB_KEY_PATH, "SONATA edges, or a table of source, target, weight and delay (ms). Ids count within each population.", .when = ".rule=file", .required = true, .with = POPULATIONS},
    {"network.projections[].population", HEBB_KEY_STRING, "The edge population to read from a SONATA file that has several.", .when = ".rule=file"},
    EDGE_FILE_KEYS("network.projections[]"),
    {"network.projections[].weight", HEBB_KEY_DRAWN, "The initial weight, in the unit of the receiving cells. A file's own weights come first.", HEBB_SIGNED_WEIGHT, .with = POPULATIONS},
    {"network.projections[].pairs", HEBB_KEY_CHOICE, "Connect all primitives (the default), those of the same index in their populations, or the others.", .choices = "all within between", .when = ".rule=all pairwise fixed equal-in-degree"},
    {"network.projections[].self_connections", HEBB_KEY_BOOL, .help = "Let a cell connect to itself.", .when = ".rule=all pairwise fixed equal-in-degree one-to-one"},
    {"network.projections[].delay_ms", HEBB_KEY_DRAWN, "The time that a spike takes; one step if left out.", TIME},
    {"network.projections[].periods", HEBB_KEY_LIST, .help = "When it is open; always if left out. Spikes that arrive while it is shut are lost, and it does not learn."},
    PERIODS("network.projections[].periods"),
    {"network.projections[].short_term", HEBB_KEY_GROUP, .help = "Depression and facilitation, after Tsodyks and Markram. A spike delivers its weight times the share of resources that it uses."},
    {"network.projections[].short_term.U", HEBB_KEY_REAL, "The share that a first spike uses.", "0.5", HEBB_SHARE},
    {"network.projections[].short_term.tau_rec", HEBB_KEY_REAL, "The time constant of recovery, in ms.", "100", HEBB_RANGE(1e-6, 1e9)},
    {"network.projections[].short_term.tau_facil", HEBB_KEY_REAL, "That of facilitation; 0 for none.", "0", HEBB_RANGE(0, 1e9)},
    {"network.projections[].short_term.tau_psc", HEBB_KEY_REAL, "That with which used resources become free to recover; 0 for at once.", "0", HEBB_RANGE(0, 1e9)},
    {"network.projections[].normalise", HEBB_KEY_GROUP, .help = "Rescales each cell's incoming weights in this projection, at an interval, while learning is on."},
    {"network.projections[].normalise.total", HEBB_KEY_REAL, "The sum of their sizes.", HEBB_RANGE(0, HEBB_MAX_WEIGHT), .required = true},
    {"network.projections[].normalise.every_steps", HEBB_KEY_INT, "The interval.", STEPS, .required = true},
    {"network.projections[].normalise.every_ms", HEBB_KEY_REAL, "In place of `every_steps`.", TIME, .in_steps = "every_steps"},
    {"network.projections[].learning", HEBB_KEY_CHOICE, "Its own learning rule, at the rate of `learning`; or a group with the keys below.", "\"none\"", .choices = "none", .or_group = true},
    {"network.projections[].learning.rule", HEBB_KEY_CHOICE, "How its weights change. Each model's page lists its rules.", .choices = "", .required = true},
    {"network.projections[].learning.rate", HEBB_KEY_FIXED, "As `learning.rate`.", "0.025", HEBB_SHARE, .when = ".rule="},
    {"network.projections[].learning.periods", HEBB_KEY_LIST, .help = "When it learns; as `learning.periods` if left out, or else always."},
    PERIODS("network.projections[].learning.periods"),
};

static const HebbKey input[] = {
    {"stimuli", HEBB_KEY_LIST, .help = "Input from outside. Each model says what it does to a cell."},
    CELL_CHOICE("stimuli[]"),
    {"stimuli[].start", HEBB_KEY_INT, "The first step.", "0", STEP},
    {"stimuli[].steps", HEBB_KEY_INT, "How long it lasts.", "10", STEP},
    IN_MS("stimuli[]"),
    {"stimuli[].rate_hz", HEBB_KEY_REAL, "Gives each cell a Poisson train of its own, to the end of the run unless told otherwise.", HEBB_RANGE(0, 1e9)},
    {"stimuli[].weight", HEBB_KEY_REAL, "The weight of those spikes. Without it each is a stimulus, which is what a source needs.", HEBB_SIGNED_WEIGHT},
    {"stimuli[].current", HEBB_KEY_REAL, "A current into each cell, in nA, to the end of the run unless told otherwise.", HEBB_RANGE(-1e9, 1e9)},
    {"stimuli[].ac", HEBB_KEY_GROUP, .help = "A sine wave on top of `current`."},
    {"stimuli[].ac.amplitude", HEBB_KEY_REAL, "In nA.", HEBB_RANGE(-1e9, 1e9), .required = true},
    {"stimuli[].ac.frequency_hz", HEBB_KEY_REAL, "Its frequency.", HEBB_RANGE(0, 1e9), .required = true},
    {"stimuli[].ac.phase", HEBB_KEY_REAL, "At the start of the stimulus, in degrees.", "0", HEBB_RANGE(-1e9, 1e9)},
    {"stimuli[].noise", HEBB_KEY_GROUP, .help = "Gaussian noise on top of `current`, drawn for each cell."},
    {"stimuli[].noise.stdev", HEBB_KEY_REAL, "Its standard deviation, in nA.", HEBB_RANGE(0, 1e9), .required = true},
    {"stimuli[].noise.every_steps", HEBB_KEY_INT, "How long each draw is held.", "1", STEPS},
    {"stimuli[].noise.every_ms", HEBB_KEY_REAL, "In place of `every_steps`.", TIME, .in_steps = "every_steps"},
    {"stimuli[].probability", HEBB_KEY_REAL, "Each cell's chance on each step.", "0.4", HEBB_SHARE},
    {"stimuli[].redraw", HEBB_KEY_BOOL, "If false, the same cells are stimulated on every step.", .fallback = "true"},
    {"stimuli[].number", HEBB_KEY_INT, "With the seed, decides its draws. If left out, it is 0 for the first stimulus, and one more for each after that.", HEBB_RANGE(0, 1e15)},
    {"stimuli[].spikes", HEBB_KEY_PATH, .help = "SONATA spikes, or CSV with the columns time (ms) and cell, in place of the keys above. A spike at t stimulates its cell on step start + floor(t / step_ms)."},
    {"stimuli[].population", HEBB_KEY_STRING, .help = "The population to read from a file that has several."},
    TABLE_KEYS("stimuli[]", NULL),
    {"spontaneous", HEBB_KEY_GROUP, .help = "Stimulates cells anywhere, at random."},
    {"spontaneous.probability", HEBB_KEY_REAL, "Each cell's chance on each step.", HEBB_SHARE, .required = true},
    {"spontaneous.start", HEBB_KEY_INT, "The first step.", "0", STEP},
    {"spontaneous.steps", HEBB_KEY_INT, "How long it lasts; to the end if left out.", STEP},
    IN_MS("spontaneous"),
    {"lesions", HEBB_KEY_LIST, .help = "Silences cells, or removes synapses, from a step on."},
    CELL_CHOICE("lesions[]"),
    {"lesions[].projection", HEBB_KEY_STRING, .help = "Remove synapses of the projection with this name, and leave the cells. If cells are chosen too, just the synapses into those."},
    {"lesions[].share", HEBB_KEY_REAL, "The chance that each cell or synapse is hit.", "1", HEBB_SHARE},
    {"lesions[].start", HEBB_KEY_INT, "The first step without them.", "0", STEP},
    {"lesions[].start_ms", HEBB_KEY_REAL, "In place of `start`.", TIME, .in_steps = "start"},
    {"learning", HEBB_KEY_GROUP, "Hebbian learning; off if left out.", .when = "cell.model="},
    {"learning.rule", HEBB_KEY_CHOICE, "How weights change.", .choices = "", .required = true},
    {"learning.rate", HEBB_KEY_FIXED, "The share of the way to its goal that a weight moves.", "0.025", HEBB_SHARE},
    {"learning.classes", HEBB_KEY_ANY, "The classes of weight that learn.", .fallback = "[\"within\", \"related\", \"unrelated\"]"},
    {"learning.periods", HEBB_KEY_LIST, .help = "When learning is on; always if left out."},
    PERIODS("learning.periods"),
    {"training", HEBB_KEY_GROUP, .help = "A schedule of presentations, one after another from step 0."},
    {"training.epochs", HEBB_KEY_INT, "Passes through the presentations.", "1", HEBB_RANGE(1, HEBB_MAX_PRESENTATIONS)},
    {"training.order", HEBB_KEY_CHOICE, "The order within each epoch.", "\"random\"", .choices = "random listed"},
    {"training.steps", HEBB_KEY_INT, "The length of one presentation.", "300", STEPS},
    {"training.duration_ms", HEBB_KEY_REAL, "In place of `steps`.", TIME, .in_steps = "steps"},
    {"training.stimulus_steps", HEBB_KEY_INT, "How long its stimulus lasts.", "10", STEP},
    {"training.probability", HEBB_KEY_REAL, "Each cell's chance on each of those steps.", "0.4", HEBB_SHARE},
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
    {"record.weights", HEBB_KEY_GROUP, .help = "The mean weight of each class, and of each projection, over time."},
    {"record.weights.every_steps", HEBB_KEY_INT, "The interval.", "10", STEPS},
    {"record.weights.every_ms", HEBB_KEY_REAL, "In place of `every_steps`.", TIME, .in_steps = "every_steps"},
    {"record.weights.primitives", HEBB_KEY_PRIMITIVES, "Count the connections into just these primitives.", .fallback = "\"all\""},
    {"record.state", HEBB_KEY_GROUP, .help = "The state of chosen cells after each step, as SONATA reports, one for each state variable."},
    CELL_CHOICE("record.state"),
    {"record.state.every_steps", HEBB_KEY_INT, "The interval; every step if left out.", STEPS},
    {"record.state.every_ms", HEBB_KEY_REAL, "In place of `every_steps`.", TIME, .in_steps = "every_steps"},
    {"record.synapses", HEBB_KEY_GROUP, .help = "The weight of each synapse into chosen cells over time."},
    CELL_CHOICE("record.synapses"),
    {"record.synapses.every_steps", HEBB_KEY_INT, "The interval.", "10", STEPS},
    {"record.synapses.every_ms", HEBB_KEY_REAL, "In place of `every_steps`.", TIME, .in_steps = "every_steps"},
    {"checkpoint", HEBB_KEY_GROUP, .help = "When to write checkpoints. With this group, or with learning, one is also written at the end."},
    {"checkpoint.every_steps", HEBB_KEY_INT, "The interval in steps; in a study, in trials.", STEPS},
    {"checkpoint.every_minutes", HEBB_KEY_REAL, "The interval in wall time. It is 30 if neither interval is given.", HEBB_RANGE(1e-4, 1e9)},
    {"checkpoint.stop_after_minutes", HEBB_KEY_REAL, "A wall-time limit for each launch. SLURM's limit applies too.", HEBB_RANGE(1e-4, 1e9)},
    {"checkpoint.full_wiring", HEBB_KEY_BOOL, "Also write every synapse, generated ones included, as SONATA.", .fallback = "false"},
    {"partition", HEBB_KEY_GROUP, "Which rank owns which primitive. It changes no result.", .fallback = "{}"},
    {"partition.method", HEBB_KEY_CHOICE, "Runs of primitives, one each in turn, or a cut of the compounds' graph by METIS.", "\"block\"", .choices = "block cyclic graph"},
    {"partition.balance", HEBB_KEY_BOOL, "Move primitives from slow ranks to others during a run, when that pays. On unless false.", .when = ".method=block"},
    {"partition.balance_steps", HEBB_KEY_INT, "Do so at this interval, whatever a move costs.", STEPS, .when = ".method=block"},
    {"partition.share", HEBB_KEY_CHOICE, "In a study: give each thread whole trials, or have all ranks work on each trial's network.", "\"auto\"", .choices = "auto trials network"},
};

static const HebbKey trials[] = {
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
    {"sweep", HEBB_KEY_LIST, .help = "For `hebbsim sweep`: a plain run at every combination of values, with the keys of `trials.sweep`.", .like = "trials.sweep"},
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
};
// clang-format on

#define SECTION(title, keys)                                                                                 \
    &(const HebbKeySection) {                                                                                \
        title, keys, HEBB_COUNT(keys), NULL                                                                  \
    }
const HebbKeySection *const hebb_common_keys[] = {SECTION("The run and its cells", run),
                                                  SECTION("The network", network),
                                                  SECTION("Stimuli, learning and training", input),
                                                  SECTION("Results, checkpoints and ranks", output),
                                                  SECTION("Trials and sweeps", trials),
                                                  SECTION("Genetic search", evolve),
                                                  NULL};
