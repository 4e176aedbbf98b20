/* Reads how each set changes, and chooses the form in which it is held. */
#pragma once

#include "network/projection.h"
#include "synapses/plan.h"

/* The sums of a cell's input hold this much, in whole weights, whatever their unit. */
#define HEBB_MOST_INPUT 2e9

/* The `learning` group of a set's own projection; NULL if it goes by the job's. */
static inline const HebbNode *hebb_set_own_learning(const HebbSet *set) {
    return set->projection && hebb_find(set->projection->given, "learning.rule")
               ? hebb_get(set->projection->given, "learning")
               : NULL;
}

/* The least size, but for 0, of a weight that a set's receivers can hold. */
double hebb_set_least_weight(const HebbSynapsePlan *plan, int set);

/* For a plan that has its learning rules.  */
HebbStatus hebb_set_plans_read(HebbSynapsePlan *plan);
