/* What the bundles push to a population's local cells. All of it is 0 between steps.
 *
 * Weights are added into 64-bit sums. But a bundle whose synapses all have one weight may count its hits
 * in a tally: that is a quarter of the memory to scatter into, to read and to clear. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { HEBB_MOST_TALLIES = 4 }; /* for a receptor; more would be slower than the sums */

typedef struct {
    uint16_t *counts;
    int64_t weight;    /* in the unit of the sums */
    float real_weight; /* the same for a real cell, in its own unit */
    int64_t most_hits; /* that a cell can get on a step, from the bundles that share it */
} HebbTally;

typedef struct {
    int64_t *sums; /* NULL unless some bundle has needed them */
    int tally_count;
    HebbTally tallies[HEBB_MOST_TALLIES]; /* those that get few hits tend to come first */
} HebbReceptorInput;

typedef struct {
    HebbReceptorInput receptors[2];
    int64_t cells, share_cells;
} HebbPushedInput;

static inline bool hebb_receptor_is_fed(const HebbReceptorInput *receptor) {
    return receptor->sums || receptor->tally_count > 0;
}

/* Gives a receptor its sums, if it has none yet. */
void hebb_pushed_input_need_sums(HebbPushedInput *input, int receptor);

/* The counts for hits of that weight, or NULL if there is no room for `most_hits` more. */
uint16_t *hebb_pushed_input_tally(HebbPushedInput *input, int receptor, int64_t weight, int64_t most_hits);

/* Frees the sums and the tallies. */
void hebb_pushed_input_empty(HebbPushedInput *input);
