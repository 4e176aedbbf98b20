/* What changes in a bundle of rows as spikes pass: traces, weights and short-term resources. Threads work on
 * different tables. */
#pragma once

#include "synapses/bundle.h"

/* Forgets all spikes. Weights stay. */
void hebb_plasticity_restart(HebbBundle *bundle);

/* Notes a spike that comes over a row on `step`, and returns the share of each weight that it delivers. Call
 * the second once it has. */
double hebb_plasticity_arrive(const HebbBundle *bundle, HebbRowState *state, int64_t step);
void hebb_plasticity_on_sender(const HebbBundle *bundle, const HebbRowTable *table, const HebbRowGroup *group,
                               int row, int64_t step);

enum { HEBB_MOST_RECEIVERS = 64 };

/* For up to that many receivers whose spikes count on `step`: adds to their traces, and changes the weights
 * into them. */
void hebb_plasticity_note_receivers(const HebbBundle *bundle, const int64_t *local_cells, int count,
                                    int64_t step);
void hebb_plasticity_on_receivers(const HebbBundle *bundle, const int64_t *local_cells, int count,
                                  int64_t step);

/* For a bundle in windows: changes one weight, whose receiver has fired just as a spike came over it. */
void hebb_plasticity_on_coincidence(const HebbBundle *bundle, HebbStoredWeight *weight);

void hebb_plasticity_normalise(const HebbBundle *bundle, const HebbRowTable *table);
