/* The pathway of an associative memory (Hirase 1996). A cell gets 1 through each potentiated synapse, and its
 * threshold as inhibition from the one interneuron, which hears every spike. */
#include <string.h>

#include "base/fixed.h"
#include "models/memory/matrix.h"

#define MOST_INHIBITION 1e18 /* above any input, and within an int64_t */

typedef struct {
    HebbMemory memory;
    HebbThreshold threshold;
    HebbMatrix matrix;

    /* Of the step that is being integrated. */
    int64_t *active;
    int32_t *counts;
    double base, gain;
} Pathway;

static bool applies(const HebbJob *job) {
    return hebb_find(job->root, "memory");
}

static bool is_theory(const HebbPlan *plan) {
    return hebb_find(plan->job->root, "theory");
}

static HebbStatus check_network(const HebbPlan *plan) {
    const HebbNetwork *network = &plan->network;
    const HebbNode *root = plan->job->root, *lesion = hebb_find(root, "network.lesion");
    if (strcmp(network->rule->name, "fixed") != 0 || network->connections == 0)
        return hebb_fail_at(network->wiring->place, "memory is stored in wiring with rule = \"fixed\" and at "
                                                    "least one connection for each cell; choose that");
    if (lesion)
        return hebb_fail_at(lesion->place, "network.lesion cannot cut the synapses of a memory; remove it");
    if (network->total_cells > INT32_MAX && !is_theory(plan))
        return hebb_fail_at(hebb_get(root, "network.primitives")->place,
                            "a simulated memory has at most %d cells; use fewer, or add theory = {};",
                            INT32_MAX);
    return HEBB_OK;
}

static HebbStatus prepare(HebbPlan *plan) {
    HebbFaults faults = {0};
    if (is_theory(plan))
        plan->unbuildable =
            "a job with a theory group is not simulated; use \"hebbsim trials\", or remove the group";
    hebb_faults_add(&faults, check_network(plan));
    hebb_faults_add(&faults, hebb_recall_check(plan->job->root));
    hebb_faults_add(&faults, hebb_threshold_check(plan->job->root));
    return hebb_faults_finish(&faults);
}

static double bytes(const HebbPlan *plan, int64_t primitives) {
    const HebbMemory memory = hebb_plan_memory(plan);
    const int64_t columns = primitives * plan->network.cells;
    return is_theory(plan) ? 0
                           : hebb_matrix_bytes(&memory, columns) + (double)columns * sizeof(int32_t) +
                                 (double)memory.recall.cells * sizeof(int64_t);
}

static void *build(HebbEngine *engine) {

    Pathway *pathway = hebb_allocate(1, sizeof *pathway);
    pathway->memory = hebb_plan_memory(engine->plan);
    pathway->threshold = hebb_threshold_read(engine->plan->job->root);
    pathway->matrix = hebb_matrix_create(engine, &pathway->memory);
    pathway->active = hebb_allocate(pathway->matrix.rows, sizeof *pathway->active);
    pathway->counts = hebb_allocate(pathway->matrix.strips * HEBB_STRIP, sizeof *pathway->counts);
    return pathway;
}

static void release(void *state) {
    Pathway *pathway = state;
    hebb_matrix_free(&pathway->matrix);
    free(pathway->active);
    free(pathway->counts);
    free(pathway);
}

static void listen(HebbEngine *engine) {
    Pathway *pathway = engine->pathway;
    int64_t count = 0;
    for (int64_t i = 0; i < engine->spikes.count; i++) {
        const HebbFiring *firing = hebb_spikes_at(&engine->spikes, i);
        const int64_t first = hebb_tile_first_cell(engine->network, firing->tile);
        for (int64_t w = 0; w < engine->network->words; w++)
            for (uint64_t rest = firing->masks[w]; rest; rest &= rest - 1)
                pathway->active[count++] = first + 64 * w + __builtin_ctzll(rest);
    }
    hebb_matrix_count(&pathway->matrix, pathway->active, count, pathway->counts);
    pathway->base =
        hebb_threshold_base(&pathway->threshold, &pathway->memory, engine->progress.step, (double)count);
    pathway->gain = hebb_threshold_gain(&pathway->threshold, (double)count);
}

/* Local tiles are numbered as if the rank's primitives were the whole network, and so are columns. */
static int64_t first_column(const HebbEngine *engine, int64_t local_tile) {
    return hebb_tile_first_cell(engine->network, local_tile);
}

/* The threshold is a whole number of millionths, so a tie such as 6 inputs against 0.4 * 15 is exact. */
static void gather(const HebbEngine *engine, int64_t local_tile, int64_t *input) {
    const Pathway *pathway = engine->pathway;
    const int64_t first = first_column(engine, local_tile);
    const int32_t *counts = pathway->counts + first, *usage = pathway->matrix.usage + first;
    for (int i = 0, cells = hebb_tile_cells(engine->network, local_tile); i < cells; i++) {
        const double threshold = pathway->base + pathway->gain * usage[i];
        input[i] += (int64_t)counts[i] * HEBB_ONE -
                    (int64_t)(threshold < MOST_INHIBITION ? threshold : MOST_INHIBITION);
    }
}

static void list(const HebbEngine *engine, int64_t local_tile, HebbSink sink) {
    const HebbMatrix *matrix = hebb_engine_matrix(engine);
    const int64_t first = first_column(engine, local_tile),
                  end = first + hebb_tile_cells(engine->network, local_tile);
    const int64_t shift = hebb_tile_first_cell(engine->network, hebb_engine_tile(engine, local_tile)) - first;
    int64_t columns[HEBB_TILE_CELLS];
    for (int64_t source = 0; source < matrix->rows; source++)
        for (int64_t i = 0, count = hebb_matrix_row(matrix, source, first, end, columns); i < count; i++)
            sink.add(sink.context,
                     &(HebbSynapse){source, columns[i] + shift, HEBB_ONE, HEBB_KIND_WIRING, false});
}

const HebbMatrix *hebb_engine_matrix(const HebbEngine *engine) {
    return &((const Pathway *)engine->pathway)->matrix;
}

const HebbPathway hebb_pathway_memory = {
    .applies = applies,
    .prepare = prepare,
    .bytes = bytes,
    .build = build,
    .release = release,
    .listen = listen,
    .gather = gather,
    .list = list,
};
