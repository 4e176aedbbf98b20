/* The assembly calculus of Papadimitriou, Vempala, Mitropolsky, Collins and Maass (2020). */
#include "config/model.h"

#include "engine/cell_model.h"
#include "synapses/learning_rule.h"

#define AREAS .when = "cell.model=k-winners"
#define RULE .choices = "multiplicative", .extends = true
#define STEP HEBB_RANGE(0, HEBB_MAX_STEPS)
#define TIME HEBB_RANGE(0, 1e13)

// clang-format off
#define RULE_KEYS(group) \
    {group ".beta", HEBB_KEY_REAL, "A weight is multiplied by 1 + beta when its receiver fires just as a spike arrives.", "0.1", HEBB_RANGE(0, 1000), .when = ".rule=multiplicative"}, \
    {group ".w_max", HEBB_KEY_REAL, "The size at which a weight stops growing.", "2000", HEBB_RANGE(0, HEBB_MAX_WEIGHT), .when = ".rule=multiplicative"}

static const HebbKey keys[] = {
    {"cell.model", HEBB_KEY_CHOICE, "`k-winners` makes a population an area, in which the cells with the greatest input fire. The cells that a stimulus picks fire in their place.", .choices = "k-winners", .extends = true},
    {"cell.k", HEBB_KEY_INT, "How many win. Ties go to the lowest id.", HEBB_CELLS(1), AREAS, .required = true},
    {"cell.held", HEBB_KEY_LIST, "When the area keeps its winners, whatever its input.", AREAS},
    {"cell.held[].start", HEBB_KEY_INT, "The first step.", "0", STEP},
    {"cell.held[].steps", HEBB_KEY_INT, "How long it lasts; to the end if left out.", STEP},
    {"cell.held[].start_ms", HEBB_KEY_REAL, "In place of `start`.", TIME, .in_steps = "start"},
    {"cell.held[].duration_ms", HEBB_KEY_REAL, "In place of `steps`.", TIME, .in_steps = "steps"},
    {"cell.held[].share", HEBB_KEY_REAL, "On each of those steps it keeps just this share of them, with the lowest ids. With 0 it is silent.", "1", HEBB_SHARE},
    {"learning", HEBB_KEY_GROUP, "These cells can learn.", AREAS, .extends = true},
    {"learning.rule", HEBB_KEY_CHOICE, "`multiplicative` is the plasticity of the calculus.", RULE},
    RULE_KEYS("learning"),
    {"network.projections[].learning", HEBB_KEY_CHOICE, "The same, for a projection.", RULE},
    {"network.projections[].learning.rule", HEBB_KEY_CHOICE, "The same, with keys of its own.", RULE},
    RULE_KEYS("network.projections[].learning"),
};
// clang-format on

HEBB_DECLARE_PER_ISA(HebbCellModel, hebb_cell_winners);
HEBB_DECLARE_PER_ISA(HebbLearningRule, hebb_learning_multiplicative);

const HebbModel hebb_model_calculus = {
    .name = "calculus",
    .keys = {"The assembly calculus", keys, HEBB_COUNT(keys), NULL},
    .cells = {HEBB_EACH_ISA(hebb_cell_winners)},
    .learning_rules = {HEBB_EACH_ISA(hebb_learning_multiplicative)},
};
