/* Learning compounds from experience, with the compensatory rule. */
#include "config/model.h"

#include "config/limits.h"
#include "models/learned/lessons.h"
#include "run/report.h"
#include "study/study.h"
#include "synapses/learning_rule.h"

#define FLIF .when = "cell.model=flif"
#define NUMBER .when = ".encoding=number"
#define RULES .choices = "compensatory post-compensatory", .extends = true
#define TOTAL HEBB_RANGE(0, 2000), .when = ".rule=compensatory post-compensatory"

// clang-format off
static const HebbKey keys[] = {
    {"learning.rule", HEBB_KEY_CHOICE, "These limit the total weight of each sender, or of each receiver.", RULES},
    {"network.projections[].learning", HEBB_KEY_CHOICE, "The same, for a projection.", RULES},
    {"learning.total", HEBB_KEY_FIXED, "The sum of a cell's excitatory weights at which they rise as readily as they fall.", TOTAL, .required = true},
    {"learning.inhibitory_total", HEBB_KEY_FIXED, "The same for the sizes of its inhibitory weights; `total` if left out.", TOTAL},
    {"lessons", HEBB_KEY_GROUP, "What is taught. This writes `training.presentations`, in place of any that are given.", FLIF},
    {"lessons.compounds", HEBB_KEY_GROUP, .help = "Each compound of the network, once in an epoch."},
    {"lessons.compounds.least_shown", HEBB_KEY_INT, "Each primitive is also presented alone, until an epoch shows it this often.", "3", HEBB_RANGE(1, 1000)},
    {"lessons.examples", HEBB_KEY_GROUP, .help = "Labelled examples. A run is trained on them all, and `trials` cross-validates."},
    {"lessons.examples.path", HEBB_KEY_PATH, "CSV with a header, and an example on each row.", .required = true},
    {"lessons.examples.label", HEBB_KEY_STRING, "The column of labels. Each label has a primitive, after those of the inputs.", .required = true},
    {"lessons.examples.held_out", HEBB_KEY_REAL, "The share of the examples that a trial is tested on, and not trained on.", "0.2", HEBB_RANGE(1e-5, 0.99)},
    {"lessons.examples.columns", HEBB_KEY_LIST, "The inputs, which take their primitives in this order. An empty field stimulates none.", .required = true},
    {"lessons.examples.columns[].name", HEBB_KEY_STRING, "Its heading.", .required = true},
    {"lessons.examples.columns[].encoding", HEBB_KEY_CHOICE, "A window that slides with the value, or a primitive for each different text, in sorted order.", "\"number\"", .choices = "number category"},
    {"lessons.examples.columns[].primitives", HEBB_KEY_INT, "The primitives over which the window slides.", "20", HEBB_RANGE(1, 1e4), NUMBER},
    {"lessons.examples.columns[].width", HEBB_KEY_INT, "The primitives in the window.", "3", HEBB_RANGE(1, 100), NUMBER},
    {"lessons.examples.columns[].low", HEBB_KEY_REAL, "The value of the first window; the least in the file if left out.", HEBB_RANGE(-1e15, 1e15), NUMBER},
    {"lessons.examples.columns[].high", HEBB_KEY_REAL, "The value of the last; the greatest in the file if left out.", HEBB_RANGE(-1e15, 1e15), NUMBER},
    {"trials.at_once", HEBB_KEY_INT, "Each trial cues this many separate compounds together, and scores each.", HEBB_RANGE(1, 1e8), FLIF},
    {"trials.discover", HEBB_KEY_GROUP, "Each trial goes through any `training`, and then finds the assemblies that the network holds.", FLIF},
    {"trials.discover.link", HEBB_KEY_REAL, "Two primitives are linked if each sends the other this share of the excitatory weight within it.", "0.1", HEBB_RANGE(0, 1000)},
    {"trials.discover.pairs", HEBB_KEY_CHOICE, "The pairs of primitives to cue.", "\"linked\"", .choices = "linked all"},
    {"trials.discover.steps", HEBB_KEY_INT, "The steps from each cue.", "40", HEBB_RANGE(1, HEBB_MAX_STEPS)},
    {"trials.discover.list_length", HEBB_KEY_INT, "Room to list the first trial's assemblies. Each takes one place, and one for each member.", "200", HEBB_RANGE(0, 1e6)},
};
// clang-format on

HEBB_DECLARE_PER_ISA(HebbLearningRule, hebb_compensatory);
HEBB_DECLARE_PER_ISA(HebbLearningRule, hebb_post_compensatory);
extern const HebbModel hebb_model_flif;
extern const HebbStudy hebb_study_discover, hebb_study_at_once, hebb_study_examples;
extern const HebbReportPart hebb_diagnosis;

const HebbModel hebb_model_learned = {
    .name = "learned",
    .builds_on = &hebb_model_flif,
    .keys = {"Learned compounds", keys, HEBB_COUNT(keys), hebb_lessons_complete},
    .learning_rules = {HEBB_EACH_ISA(hebb_compensatory), HEBB_EACH_ISA(hebb_post_compensatory)},
    .studies = {&hebb_study_discover, &hebb_study_at_once, &hebb_study_examples},
    .report = &hebb_diagnosis,
};
