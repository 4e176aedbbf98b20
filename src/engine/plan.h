/* All that a job says about a simulation, read and checked. A plan is small and read-only, so the engines of
 * many threads and trials can share one, and `check` can size it without building anything. */
#pragma once

#include "engine/cell_model.h"
#include "engine/schedule.h"
#include "network/wiring.h"

typedef struct HebbPathway HebbPathway;

typedef struct {
    HebbLearningRule rule; /* of the wiring. Projections have their own. */
    int32_t rate;          /* in millionths */
    bool classes[HEBB_RELATIONS];
    HebbRanges steps; /* on which learning is on */
} HebbLearning;

typedef struct {
    const HebbJob *job;
    HebbNetwork network;
    HebbSchedule schedule;
    HebbLearning learning;
    HebbIsa isa;
    const HebbCellModel *model;
    const HebbPathway *pathway; /* NULL for most models */
    const char *unbuildable;    /* set by a pathway if the job is only to be reasoned about, to say so */
    int fields;
    int64_t stride; /* a primitive's cells, padded */

    char *parameters;     /* the model's: the job's own first, then those of each variant */
    HebbRanges *variants; /* the primitives of each */
    int64_t variant_count;

    /* By class. `acts`: generated wiring can change a cell's input or a weight. `wakes`, also by the sender's
     * sign: it can do that even for a resting tile. */
    bool acts[HEBB_RELATIONS], wakes[HEBB_RELATIONS][2];
} HebbPlan;

/* The job must outlive the plan, and the plan must not move. Call hebb_plan_free even after a failure. */
HebbStatus hebb_plan_create(const HebbJob *job, HebbPlan *plan);
void hebb_plan_free(HebbPlan *plan);

/* The partition that the job asks for, over any number of ranks. Collective: rank 0 cuts a graph for all. */
HebbStatus hebb_plan_partition(const HebbPlan *plan, const HebbTeam *team, int ranks,
                               HebbPartition *partition);

/* The seed of signs, wiring and weights: network.seed, or else `seed`. */
uint64_t hebb_plan_wiring_seed(const HebbPlan *plan, uint64_t seed);

static inline bool hebb_plan_learns(const HebbPlan *plan) {
    return plan->learning.steps.count > 0;
}
