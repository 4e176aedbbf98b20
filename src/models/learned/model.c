/* Learning compounds from experience, with the compensatory rule. */
#include "config/model.h"

#include "config/limits.h"
#include "models/learned/lessons.h"
#include "study/study.h"
#include "synapses/learning_rule.h"

#define FLIF .when = "cell.model=flif"
#define RULES .choices = "compensatory post-compensatory", .extends = true
#define TOTAL HEBB_RANGE(0, 2000), .when = ".rule=compensatory post-compensatory"

// clang-format off
static const HebbKey keys[] = {
    {"learning.rule", HEBB_KEY_CHOICE, "These limit the total weight of each sender, or of each receiver.", RULES},
    {"network.projections[].learning", HEBB_KEY_CHOICE, "The same, for a projection.", RULES},
    {"learning.total", HEBB_KEY_FIXED, "The sum of a cell's excitatory weights at which they rise as readily as they fall.", TOTAL, .required = true},
    {"learning.inhibitory_total", HEBB_KEY_FIXED, "The same for the sizes of its inhibitory weights; `total` if left out.", TOTAL},
    {"lessons", HEBB_KEY_GROUP, "What `training` presents, in place of its `presentations`.", FLIF},
    {"lessons.compounds", HEBB_KEY_GROUP, .help = "Each compound of the network, once in an epoch."},
    {"lessons.compounds.least_shown", HEBB_KEY_INT, "Each primitive is also presented alone, until an epoch shows it this often.", "3", HEBB_RANGE(1, 1000)},
};
// clang-format on

HEBB_DECLARE_PER_ISA(HebbLearningRule, hebb_compensatory);
HEBB_DECLARE_PER_ISA(HebbLearningRule, hebb_post_compensatory);
extern const HebbModel hebb_model_flif;

const HebbModel hebb_model_learned = {
    .name = "learned",
    .builds_on = &hebb_model_flif,
    .keys = {"Learned compounds", keys, HEBB_COUNT(keys), hebb_lessons_complete},
    .learning_rules = {HEBB_EACH_ISA(hebb_compensatory), HEBB_EACH_ISA(hebb_post_compensatory)},
};
