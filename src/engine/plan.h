/* All that a job says about a simulation, read and checked. A plan is small and read-only, so the engines of
 * many threads and trials can share one, and `check` can size it without building anything. */
#pragma once

#include "engine/cell_model.h"
#include "engine/lesions.h"
#include "engine/schedule.h"
#include "synapses/plan.h"

/* The cells of one population. */
typedef struct {
    const HebbCellModel *model;
    int fields, named_fields;
    int64_t stride;       /* a primitive's cells, padded */
    char *parameters;     /* the model's: the population's own first, then those of each variant */
    HebbRanges *variants; /* the primitives of each */
    HebbNode *merged;     /* a list of the keys of each, laid over the population's */
    int64_t variant_count;
} HebbCellPlan;

typedef struct {
    const HebbJob *job;
    HebbNetwork network;
    HebbCellPlan *cells;     /* by population */
    bool sums_before_firing; /* in any of them */
    bool ignores_sums;       /* in all */
    HebbSynapsePlan synapses;
    HebbSchedule schedule;
    HebbLesions lesions;
} HebbPlan;

/* The job must outlive the plan, and the plan must not move. Call hebb_plan_free even after a failure. */
HebbStatus hebb_plan_read(const HebbJob *job, HebbPlan *plan);
void hebb_plan_free(HebbPlan *plan);

/* The seed of signs, wiring and weights: network.seed, or else `seed`. */
static inline uint64_t hebb_plan_wiring_seed(const HebbPlan *plan, uint64_t seed) {
    return plan->network.seed >= 0 ? (uint64_t)plan->network.seed : seed;
}

/* What a tile's spikes take, as a record and as a message. */
static inline size_t hebb_plan_record_bytes(const HebbPlan *plan) {
    return sizeof(HebbFiring) + (size_t)(2 * plan->network.words +
                                         (plan->synapses.graded ? hebb_tile_cells(&plan->network, 0) : 0)) *
                                    sizeof(uint64_t);
}
