/* The inside of HebbEngine, for the files of this folder alone. */
#pragma once

#include "engine/exchange.h"
#include "engine/plan.h"
#include "engine/progress.h"
#include "engine/stimuli.h"
#include "parallel/work_queue.h"
#include "synapses/pushed_input.h"
#include "synapses/synapses.h"

typedef struct HebbEngine HebbEngine;

/* What a pass does to each tile, in this order. */
enum { HEBB_INTEGRATE = 1, HEBB_LEARN = 2, HEBB_FIRE = 4 };

/* Marks that a pass leaves in place of the tile's id, in the record of a tile that did not fire. */
enum { HEBB_SILENT = -1, HEBB_RESTING = -2 };

/* Takes entries first..end-1 of engine->awake.list through the phases. Their spikes go to the same places in
 * engine->next. */
typedef struct {
    void (*update)(HebbEngine *engine, int thread, int64_t first, int64_t end, int phases);
    void (*take_input)(const void *pushed, const HebbTile *tile, int64_t *input); /* see HebbCellChoice */
} HebbKernel;

HEBB_DECLARE_PER_ISA(HebbKernel, hebb_kernel);

/* What one thread found in a pass, in cache lines of its own. */
typedef struct {
    _Alignas(64) int64_t spikes;
    int64_t fired_sums[HEBB_MODEL_SUMS], integrated_sums[HEBB_MODEL_SUMS];
    uint64_t digest;
} HebbThreadTotals;

/* This rank's cells of one population. */
typedef struct {
    int32_t *state; /* [primitive][field][padded cell] */
    int64_t values;
    const char *parameters;
    HebbTile *tiles;   /* described once, if the cells take their input as they fire; else NULL */
    int32_t *variants; /* of each primitive, with 0 for the population's own parameters; or NULL */
} HebbCells;

struct HebbEngine {
    const HebbPlan *plan;
    const HebbDomain *domain;
    const HebbKernel *kernel;
    HebbProgress progress;
    HebbEngineTimes times;

    HebbCells *cells; /* by population */
    HebbSynapses *synapses;
    const HebbPushedInput *pushed; /* theirs, by population */
    HebbStimuli stimuli;
    int64_t lesions_made;
    uint64_t (*silenced)[HEBB_TILE_WORDS]; /* the cells of each local tile; NULL until a lesion hits any */
    HebbSpikes spikes, next;
    HebbExchange exchange;
    int64_t apart, unmet_spikes; /* the steps since the ranks last met, and this rank's spikes on those */
    bool is_inland;              /* so was all activity when they met: see synapses/inland.h */
    HebbCounters counters;

    HebbAwake awake;
    int64_t work_count; /* the tiles of the latest pass */
    HebbWorkQueue queue;
    HebbRange *shares; /* [thread][population]: the tiles that each thread keeps to, in place of the queue; or
                          NULL */
    HebbThreadTotals *totals;
};

/* A tile as its cell model sees it, but for `wiring_seed` and `pathway`. */
static inline HebbTile hebb_engine_describe(const HebbEngine *engine, int64_t local,
                                            const HebbCellPlan **plan) {
    const HebbDomain *domain = engine->domain;
    const int p = hebb_domain_population(domain, local);
    const HebbPopulation *population = &domain->network->populations[p];
    const HebbCells *own = &engine->cells[p];
    const HebbCellPlan *cells = *plan = &engine->plan->cells[p];
    const int64_t tile = local - domain->populations[p].first_tile,
                  index = hebb_population_primitive(population, tile),
                  within = tile - index * population->tiles,
                  primitive = hebb_domain_primitive(domain, domain->populations[p].first_primitive + index) -
                              population->first_primitive,
                  offset = within * HEBB_TILE_CELLS, first = primitive * population->cells + offset;
    const int count =
        (int)hebb_min(hebb_min(HEBB_TILE_CELLS, population->cells - offset), population->total_cells - first);
    return (HebbTile){
        .parameters = own->parameters +
                      (own->variants ? (size_t)own->variants[index] * cells->model->parameter_bytes : 0),
        .state = own->state + index * cells->fields * cells->stride + offset,
        .stride = cells->stride,
        .cells = count,
        .padded = (count + HEBB_CELL_PADDING - 1) & -HEBB_CELL_PADDING,
        .id = population->first_tile + primitive * population->tiles + within,
        .local = local,
        .first_cell = population->first_cell + first,
        .local_cell = index * population->cells + offset,
        .population_cell = first,
        .population = p,
        .step = engine->progress.step,
        .seed = engine->stimuli.seed,
        .sums = &engine->progress.sums,
    };
}
