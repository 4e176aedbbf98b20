/* A bundle is a rank's part of a set that is held in rows or in windows. Its spikes are pushed: each thread
 * takes a share of the rank's cells in each population, and adds the weights into their sums before the tiles
 * are updated. */
#pragma once

#include "network/windows.h"
#include "synapses/plan.h"
#include "synapses/pushed_input.h"
#include "synapses/rows.h"
#include "synapses/trace.h"

/* Receivers with consecutive ids, and the local number of the first. */
typedef struct {
    HebbRange cells;
    int64_t local;
} HebbPiece;

typedef struct HebbCorrections HebbCorrections;

typedef struct {
    int index; /* of its set */
    const HebbSet *set;
    const HebbSetPlan *plan;
    const HebbSetLearning *learning;
    HebbPushedInput *input;
    HebbForm form;
    HebbInputForm cells;
    bool is_kept; /* a checkpoint holds it, since drawing it again would not give it back */
    bool has_states;
    bool is_delivered; /* on this step, as it woke its targets: see hebb_push */
    HebbRange delays;  /* on any rank */
    int64_t weight;    /* what each synapse adds to a sum, if they are all the same */
    double same_value; /* that, before it is cut to a whole number */

    uint16_t *tally; /* if not NULL, its hits are counted there, and only corrections go to the sums */

    HebbRowTable *tables; /* for each share, `tables_per_share` of them */
    int64_t table_count, tables_per_share, table_cells;
    HebbTrace *traces; /* of the receivers, if it learns */
    HebbDecay sender_decay, receiver_decay;
    HebbStoredWeight *kept_weights; /* see hebb_synapses_keep */

    HebbWindows windows;
    double density; /* the share of its senders' and receivers' pairs that are connected */
    HebbPiece *pieces;
    int64_t *share_pieces;                           /* each share's first piece, and the end */
    HebbCorrections *corrections, *kept_corrections; /* corrections.h */
} HebbBundle;

/* The steps for which it needs a spike to be kept. */
static inline int64_t hebb_bundle_memory(const HebbBundle *bundle) {
    return hebb_max(bundle->delays.end - 1, bundle->plan->receiver_delay + 1);
}

static inline HebbRowTable *hebb_bundle_table(const HebbBundle *bundle, int64_t local_cell) {
    if (bundle->table_count == 1)
        return bundle->tables;
    const int64_t share = local_cell / bundle->input->share_cells;
    return &bundle->tables[share * bundle->tables_per_share +
                           (local_cell - share * bundle->input->share_cells) / bundle->table_cells];
}

static inline int hebb_bundle_receptor(const HebbBundle *bundle, bool inhibitory) {
    return inhibitory && bundle->cells.receptors > 1;
}

/* The sums that a synapse adds to. */
static inline int64_t *hebb_bundle_sums(const HebbBundle *bundle, bool inhibitory) {
    return bundle->input->receptors[hebb_bundle_receptor(bundle, inhibitory)].sums;
}

static inline HebbStoredWeight hebb_bundle_store(const HebbBundle *bundle, const HebbSynapse *synapse) {
    return bundle->cells.is_real
               ? (HebbStoredWeight){.real = (float)hebb_synapse_weight(synapse) * (float)HEBB_REAL_UNIT}
               : (HebbStoredWeight){.fixed = synapse->weight};
}

/* In the unit of the sums. */
static inline double hebb_bundle_value(const HebbBundle *bundle, HebbStoredWeight weight) {
    return bundle->cells.is_real ? (double)weight.real : (double)weight.fixed;
}

/* Gives a synapse a weight in that unit. It keeps its sign. */
static inline void hebb_synapse_set_stored(HebbSynapse *synapse, double value, bool is_real) {
    const bool inhibitory = synapse->inhibitory;
    if (is_real)
        hebb_synapse_set_weight(synapse, value / HEBB_REAL_UNIT);
    else
        synapse->weight = (int32_t)value;
    synapse->is_real = is_real;
    synapse->inhibitory = inhibitory;
}

static inline double hebb_bundle_unit(const HebbBundle *bundle) {
    return bundle->cells.is_real ? HEBB_REAL_UNIT : HEBB_ONE;
}
