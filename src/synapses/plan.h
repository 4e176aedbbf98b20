/* All that a job says about how its synapses are held, delivered and changed. Small and read-only. */
#pragma once

#include "network/domain.h"
#include "network/sets.h"
#include "synapses/learning_rule.h"
#include "synapses/spikes.h"

typedef struct HebbSynapses HebbSynapses;
typedef struct HebbPathway HebbPathway;

typedef struct {
    const HebbLearningRule *rule; /* NULL if the set does not learn */
    void *parameters;
} HebbSetLearning;

typedef struct {
    HebbSetLearning *sets;
    int32_t rate;                 /* in millionths */
    bool classes[HEBB_RELATIONS]; /* of the wiring that learn */
    HebbRanges steps;             /* on which learning is on */
} HebbLearning;

/* How a population's cells take their input: see HebbCellModel. */
typedef struct {
    bool is_real, rests;
    int receptors;
    bool on_arrival; /* they take it just as they fire, and not at the end of the step before */
} HebbInputForm;

#define HEBB_REAL_UNIT                                                                                       \
    0x1p32 /* what a weight of 1 adds to the sum of a cell that does not count in millionths */

/* How a set is held. No result depends on it. */
typedef enum {
    HEBB_IN_BLOCKS, /* table.h */
    HEBB_IN_ROWS,   /* rows.h */
    HEBB_IN_WINDOWS /* network/windows.h, which store only what has changed: corrections.h */
} HebbForm;

/* Times are in steps. */
typedef struct {
    double use, recovery, facilitation, inactivation;
} HebbShortTerm;

typedef struct {
    bool changes;     /* its weights can */
    HebbRanges steps; /* on which they do, in rows */
    int32_t rate;
    HebbLearningNeeds needs;
    int64_t receiver_delay; /* the steps after which a receiver's spike counts */
    bool has_short_term;
    HebbShortTerm short_term;
    int64_t normalising_interval; /* 0 for none */
    double normalised_total;
} HebbSetPlan;

typedef struct {
    const HebbNetwork *network;
    HebbIsa isa;
    bool floored, graded; /* the cells are: see HebbCellModel */
    bool never_skips; /* treats every tile as awake and every spike as needed: for tests of the skipping */
    HebbInputForm *inputs; /* by population */
    HebbLearning learning;
    HebbSetPlan *sets;
    bool any_set_changes;
    const HebbPathway *pathway; /* NULL for most models */
    void *pathway_parameters;   /* one block, given to free() */
    const char *unbuildable;    /* set by a pathway if the job is only to be reasoned about, to say so */
    /* By class. `acts`: generated wiring can change a cell's input or a weight. `wakes`, also by the sender's
     * sign: it can do that even for a resting tile. */
    bool acts[HEBB_RELATIONS], wakes[HEBB_RELATIONS][2];
} HebbSynapsePlan;

/* What a rank's stored synapses take, in bytes. */
typedef struct {
    double stored, limit;
    double growth;               /* of the corrections, on the last step */
    double wanted, largest_tile; /* on any rank, once the last step has been learned from */
    bool crowded;                /* on every rank: that would take some rank past its limit */
} HebbStorage;

/* A pathway is a model's own form of connectivity, such as a bit matrix, in place of stored or generated
 * wiring. It sees every spike of the network, and any spike wakes every tile. It must be a pure function of
 * the job and the wiring seed: a checkpoint does not hold it, and a resume builds it again. */
struct HebbPathway {
    bool (*applies)(const HebbJob *job);
    HebbStatus (*prepare)(HebbSynapsePlan *plan);                     /* optional: reads its keys */
    double (*bytes)(const HebbSynapsePlan *plan, int64_t primitives); /* on a rank that owns that many */
    void *(*build)(const HebbSynapsePlan *plan, const HebbDomain *domain, uint64_t seed); /* collective */
    void (*release)(void *state);
    /* Optional. Called once before the `gather`s of a step that had spikes, for the work that tiles share. */
    void (*listen)(void *state, const HebbSpikes *spikes);
    /* Adds the input from the spikes to a tile's cells. Many threads call it at once. */
    void (*gather)(const void *state, const HebbSpikes *spikes, int64_t local_tile, int64_t *input);
    /* Gives every synapse into a tile, for an export. */
    void (*list)(const void *state, int64_t local_tile, HebbSink sink);
    /* It needs only the rank's own spikes, since `listen`, which is collective, adds up what follows from
     * them. */
    bool sums_over_ranks;
};

/* Fills in a plan that has the members up to `inputs`. Call hebb_synapse_plan_free even after a failure. */
HebbStatus hebb_synapse_plan_read(HebbSynapsePlan *plan);
void hebb_synapse_plan_free(HebbSynapsePlan *plan);

/* It goes by the synapses that a set is expected to have. $HEBBSIM_SYNAPSES, if it is blocks, rows or
 * generated, is the form of every set that can have it. */
HebbForm hebb_set_form(const HebbSynapsePlan *plan, int index);

static inline bool hebb_pathway_hears_all(const HebbSynapsePlan *plan) {
    return plan->pathway && !plan->pathway->sums_over_ranks;
}

static inline bool hebb_learns(const HebbSynapsePlan *plan) {
    return plan->learning.steps.count > 0 || plan->any_set_changes;
}

static inline bool hebb_set_limits(const HebbLearning *learning, int set, HebbLimit limit) {
    return learning->sets[set].rule && learning->sets[set].rule->limits == limit;
}

static inline bool hebb_wiring_learns_by_receiver(const HebbSynapsePlan *plan) {
    return plan->learning.sets[HEBB_SET_WIRING].rule->by_receiver;
}

static inline HebbInputForm hebb_set_input(const HebbSynapsePlan *plan, int set) {
    return plan->inputs[plan->network->sets[set].to - plan->network->populations];
}

/* Whether a set's rows each have a HebbRowState. */
static inline bool hebb_set_has_states(const HebbSynapsePlan *plan, int set) {
    const HebbLearningRule *rule = plan->sets[set].changes ? plan->learning.sets[set].rule : NULL;
    return plan->sets[set].has_short_term || (rule && rule->on_receiver);
}

/* Whether a checkpoint must hold a set's rows, even if no script has changed them. */
static inline bool hebb_set_is_kept(const HebbSynapsePlan *plan, int set) {
    return plan->network->sets[set].is_imported || plan->sets[set].changes || plan->sets[set].has_short_term;
}
