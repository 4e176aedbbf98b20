/* One rank's part of a simulation.
 *
 * A step is: stimulate, fire, exchange, integrate, learn. To pass over the cells' memory only once, the
 * engine puts off the last two until the next step begins; hebb_engine_settle does them at once.
 *
 * A rank's tiles are numbered locally: tile t of its primitive number i is i * tiles + t. */
#pragma once

#include "parallel/neighbours.h"
#include "parallel/work_queue.h"
#include "engine/awake.h"
#include "engine/kernel.h"
#include "synapses/pathway.h"
#include "engine/stimuli.h"

enum { HEBB_VOTES = 4 };

/* A thread's scratch space. */
struct HebbWorker {
    HebbInputSums sums;
    int64_t *relatives;
    HebbSynapseList list;
    uint8_t *codes;
    int64_t code_capacity;
    HebbAhead ahead;

    /* What it found in one pass. */
    int64_t spikes, fired_sums[HEBB_MODEL_SUMS], integrated_sums[HEBB_MODEL_SUMS];
    uint64_t digest;
    double learned_bytes;
};

/* Sorted pairs, from one tile to another tile or to a rank. */
typedef struct {
    int64_t from, to;
} HebbLink;

typedef struct {
    HebbLink *links;
    int64_t count, capacity;
} HebbLinks;

/* How far a simulation has got. The same on all ranks, and part of a checkpoint. */
typedef struct {
    int64_t step;   /* the next one to fire */
    int64_t spikes; /* so far */
    uint64_t
        digest; /* a sum over all spikes of a hash of their step and cell, so their order does not matter */
    int64_t pending; /* whether the last step's spikes have yet to be integrated */
    HebbSums sums;
} HebbProgress;

typedef struct {
    double update, waiting, exchange; /* seconds */
} HebbEngineTimes;

struct HebbEngine {
    const HebbPlan *plan;
    const HebbNetwork *network;
    const HebbPartition *partition;
    const HebbKernel *kernel;
    HebbTeam team;
    int64_t primitives, tiles; /* on this rank */
    uint64_t seed, wiring_seed, pairwise_key, weight_key;
    HebbProgress progress;
    HebbEngineTimes times;

    /* Set before a step; after it, each holds its sum over all ranks. They ride on the step's own reduction.
     */
    int64_t votes[HEBB_VOTES];

    /* Stored synapses on this rank take `stored_bytes`. See hebb_engine_limit_storage for the rest. */
    double stored_bytes, storage_limit, wanted_bytes, largest_tile_bytes;
    bool crowded;

    bool never_skips; /* treats every tile as awake and every spike as needed: for tests of the skipping */

    int32_t *state;    /* [primitive][field][padded cell] */
    int32_t *variants; /* of each primitive, counting the job's own parameters as 0; NULL if there are none */
    uint64_t *traits;  /* see hebb_engine_traits */
    int64_t passes;    /* over the tiles, so far */
    HebbSynapseTable *tables;
    bool has_stored; /* whether any table may hold anything */
    void *pathway;

    HebbAwake awake;
    int32_t *work;
    HebbWorkQueue queue; /* of `work` */
    HebbSpikes spikes, next;
    HebbStimuli input;
    HebbWorker *workers;

    HebbNeighbours alltoall;
    HebbLinks stored_wakes;  /* from a source tile to each local tile that its stored synapses can disturb */
    HebbLinks stored_routes; /* from a tile of this rank to each other rank that stores synapses from it */
    uint8_t *reach;          /* of each primitive: whether its relatives are all on this rank, once known */
    int64_t *sent_mark, sent_count; /* by rank: the last record that was posted to it */
};

/* The engine starts at rest with no stored wiring; see builder.h. The plan and the partition must outlive it.
 */
HebbEngine *hebb_engine_create(const HebbPlan *plan, const HebbPartition *partition, const HebbTeam *team);
void hebb_engine_free(HebbEngine *engine);

/* Goes back to step 0 with all cells at rest and a new seed for the stimuli. Wiring and weights stay. The
 * cost follows the number of tiles that were awake. */
void hebb_engine_restart(HebbEngine *engine, uint64_t seed);

/* Limits what a rank may take for stored synapses. From now on, `crowded` says on every rank whether learning
 * from the last step would take some rank past that. The engine then learns no more, so its results are void
 * if it goes on. Collective. */
void hebb_engine_limit_storage(HebbEngine *engine, double bytes);

/* A checkpoint is written and read in whole tiles, so it needs room for copies of the largest. */
static inline double hebb_tile_copies(int ranks) {
    return ranks > 1 ? 3 : 1;
}

/* Runs one step. engine->spikes then starts with this rank's spikes. Collective. */
void hebb_engine_step(HebbEngine *engine);

/* Finishes the last step, so that state and weights can be read. It changes no result. Collective. */
void hebb_engine_settle(HebbEngine *engine);

/* Whether a settled network that gets no more input is silent for ever. Collective. */
bool hebb_engine_is_at_rest(const HebbEngine *engine);

/* What the engine needs on a rank that owns `primitives`, with every cell active and but for stored synapses.
 */
double hebb_engine_bytes(const HebbPlan *plan, int64_t primitives, int ranks);

/* What stored wiring needs there while it is built, when it is held twice. */
double hebb_engine_wiring_bytes(const HebbPlan *plan, int64_t primitives);

/* The size of `synapses` stored ones, spread over the whole network. */
double hebb_engine_synapse_bytes(const HebbPlan *plan, double synapses);

static inline int64_t hebb_engine_primitive(const HebbEngine *engine, int64_t local_primitive) {
    return hebb_partition_member(engine->partition, engine->team.rank, local_primitive);
}

static inline int64_t hebb_engine_tile(const HebbEngine *engine, int64_t local_tile) {
    const int64_t local_primitive = hebb_tile_primitive(engine->network, local_tile);
    return local_tile +
           (hebb_engine_primitive(engine, local_primitive) - local_primitive) * engine->network->tiles;
}

/* A tile's owner, and its local number there. */
static inline int hebb_engine_locate(const HebbEngine *engine, int64_t tile, int64_t *local_tile) {
    const int64_t primitive = hebb_tile_primitive(engine->network, tile);
    int64_t local_primitive;
    const int owner = hebb_partition_locate(engine->partition, primitive, &local_primitive);
    *local_tile = tile + (local_primitive - primitive) * engine->network->tiles;
    return owner;
}

/* Field f of the tile's cell i is at [f * plan->stride + i]. */
static inline int32_t *hebb_engine_state(const HebbEngine *engine, int64_t local_tile) {
    return engine->state +
           hebb_tile_primitive(engine->network, local_tile) * engine->plan->fields * engine->plan->stride +
           hebb_tile_offset(engine->network, local_tile);
}

static inline HebbTile hebb_engine_describe(const HebbEngine *engine, int64_t local) {
    const HebbPlan *plan = engine->plan;
    const int64_t id = hebb_engine_tile(engine, local);
    const int cells = hebb_tile_cells(engine->network, id);
    const size_t variant =
        engine->variants ? (size_t)engine->variants[hebb_tile_primitive(engine->network, local)] : 0;
    return (HebbTile){
        .parameters = plan->parameters + variant * plan->model->parameter_bytes,
        .state = hebb_engine_state(engine, local),
        .stride = plan->stride,
        .cells = cells,
        .padded = (cells + HEBB_CELL_PADDING - 1) & -HEBB_CELL_PADDING,
        .id = id,
        .local = local,
        .first_cell = hebb_tile_first_cell(engine->network, id),
        .step = engine->progress.step,
        .seed = engine->seed,
        .wiring_seed = engine->wiring_seed,
        .sums = &engine->progress.sums,
        .pathway = engine->pathway,
    };
}

void hebb_engine_draw_traits(const HebbEngine *engine, const HebbTile *tile, uint64_t *signs);

/* Two masks for a tile of this rank: its inhibitory cells, and the cells that the generator would link to
 * themselves. They are drawn when first needed, so that resting tiles cost nothing. */
static inline const uint64_t *hebb_engine_traits(const HebbEngine *engine, const HebbTile *tile) {
    uint64_t *drawn_for = engine->traits + tile->local * (1 + 2 * engine->network->words);
    if (*drawn_for != engine->wiring_seed + 1) {
        *drawn_for = engine->wiring_seed + 1;
        hebb_engine_draw_traits(engine, tile, drawn_for + 1);
    }
    return drawn_for + 1;
}

/* Lists a primitive's relatives in the worker's own array. */
static inline int64_t hebb_worker_relatives(HebbWorker *worker, const HebbLayout *layout, int64_t primitive) {
    if (!worker->relatives)
        worker->relatives = hebb_allocate(layout->max_degree, sizeof *worker->relatives);
    return layout->rule->related(layout, primitive, worker->relatives);
}
