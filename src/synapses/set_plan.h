/* Reads how each set changes, and chooses the form in which it is held. */
#pragma once

#include "network/projection.h"
#include "synapses/plan.h"

/* The sums of a cell's input hold this much, in whole weights, whatever their unit. */
#define HEBB_MOST_INPUT 2e9

/* The least size, but for 0, of a weight that a set's receivers can hold. */
double hebb_set_least_weight(const HebbSynapsePlan *plan, int set);

/* For a set that is a projection's own. */
bool hebb_set_can_be_in_windows(const HebbSynapsePlan *plan, int set);

/* For a plan that has its learning rules. */
HebbStatus hebb_set_plans_read(HebbSynapsePlan *plan);

bool hebb_set_can_be_in_rows(const HebbSynapsePlan *plan, int index);

/* Whether a set that is in rows should go to blocks if it turns out to be dense. */
bool hebb_set_prefers_dense_blocks(const HebbSynapsePlan *plan, int set);
