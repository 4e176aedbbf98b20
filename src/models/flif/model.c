/* Fatiguing cells, Hebbian learning and trials of compounds, after Bowles (2006). */
#include "config/model.h"

#include "engine/cell_model.h"
#include "study/study.h"
#include "synapses/learning_rule.h"

#define ASSEMBLIES .when = "cell.model=flif"
#define FLIF ASSEMBLIES, .per_primitive = true
#define RULES .choices = "post-not-pre pre-not-post", .extends = true

// clang-format off
static const HebbKey keys[] = {
    {"cell.model", HEBB_KEY_CHOICE, "`flif` is the fatiguing leaky integrate-and-fire cell. A stimulus sets its activity to 1.", "\"flif\"", .choices = "flif", .extends = true},
    {"cell.threshold", HEBB_KEY_FIXED, "A cell fires if its activity less its fatigue exceeds this.", "0.95", HEBB_SHARE, FLIF},
    {"cell.retention", HEBB_KEY_FIXED, "The share of activity kept from one step to the next.", "0.8", HEBB_SHARE, FLIF},
    {"cell.fatigue_rate", HEBB_KEY_FIXED, "Fatigue gained by firing.", "0.19", HEBB_SHARE, FLIF},
    {"cell.recovery_rate", HEBB_KEY_FIXED, "Fatigue lost on a step without firing.", "0.09", HEBB_SHARE, FLIF},
    {"stimuli[].force", HEBB_KEY_BOOL, "If true, a stimulated cell fires whatever its fatigue.", ASSEMBLIES},
    {"training.force", HEBB_KEY_BOOL, "The same, for the presentations.", ASSEMBLIES},
    {"learning", HEBB_KEY_GROUP, "These cells can learn.", ASSEMBLIES, .extends = true},
    {"learning.rule", HEBB_KEY_CHOICE, "When a weight is depressed.", "\"post-not-pre\"", RULES},
    {"network.projections[].learning", HEBB_KEY_CHOICE, "The same, for a projection.", RULES},
    {"network.projections[].learning.rule", HEBB_KEY_CHOICE, "The same, with a rate of its own.", RULES},
    {"network.projections[].learning.rate", HEBB_KEY_FIXED, "These rules take it.", HEBB_SHARE, .when = ".rule=post-not-pre pre-not-post", .extends = true},
    {"trials.cases[].stimulate", HEBB_KEY_PRIMITIVES, "The primitives to stimulate. With none of this, `members` and `situation`, the job's own stimuli apply.", ASSEMBLIES},
    {"trials.cases[].members", HEBB_KEY_INT, "Stimulate this many members of a random compound.", HEBB_RANGE(1, 1e6), ASSEMBLIES},
    {"trials.cases[].situation", HEBB_KEY_INT, "One of the thesis's four situations, on random primitives, in place of the other keys.", HEBB_RANGE(1, 4), ASSEMBLIES},
    {"trials.cases[].expect", HEBB_KEY_PRIMITIVES, "The primitives that should persist, or `\"stimulated\"` (the default) or `\"compound\"`.", ASSEMBLIES},
    {"trials.cases[].one_of", HEBB_KEY_ANY, "In place of `expect`: lists of primitives, of which just one should persist. An empty list allows none.", ASSEMBLIES},
    {"trials.ignition", HEBB_KEY_INT, "A primitive ignites when this many of its cells fire on one step.", "10", HEBB_RANGE(1, HEBB_MAX_PRIMITIVE_CELLS), ASSEMBLIES},
    {"trials.last_steps", HEBB_KEY_INT, "It persists if its mean over this many last steps is as high.", "9", HEBB_RANGE(1, HEBB_MAX_STEPS), ASSEMBLIES},
    {"trials.end_early", HEBB_KEY_BOOL, "End a trial once its outcome is certain. Its spikes then count only up to there.", "true", ASSEMBLIES},
    {"evolve.fitness", HEBB_KEY_CHOICE, "Wanted less unwanted firing; the same, but rejecting any extraneous ignition; the fit to a curve; or the share of successes.", "\"firing\"", .choices = "firing strict curve success", ASSEMBLIES},
    {"evolve.curve", HEBB_KEY_ANY, "The spikes wanted on each step, from step 0, fitted by least squares.", .when = ".fitness=curve", .required = true},
    {"trials.timing", HEBB_KEY_GROUP, "Each trial runs one network twice, with new draws for the stimuli, and compares the spikes.", ASSEMBLIES},
    {"trials.timing.start", HEBB_KEY_INT, "The first step to compare.", "0", HEBB_RANGE(0, HEBB_MAX_STEPS)},
};
// clang-format on

HEBB_DECLARE_PER_ISA(HebbCellModel, hebb_cell_flif);
HEBB_DECLARE_PER_ISA(HebbLearningRule, hebb_post_not_pre);
HEBB_DECLARE_PER_ISA(HebbLearningRule, hebb_pre_not_post);
extern const HebbStudy hebb_study_timing, hebb_study_assemblies;

const HebbModel hebb_model_flif = {
    .name = "flif",
    .keys = {"Fatiguing cells", keys, HEBB_COUNT(keys), NULL},
    .cells = {HEBB_EACH_ISA(hebb_cell_flif)},
    .learning_rules = {HEBB_EACH_ISA(hebb_post_not_pre), HEBB_EACH_ISA(hebb_pre_not_post)},
    .studies = {&hebb_study_timing, &hebb_study_assemblies},
};
