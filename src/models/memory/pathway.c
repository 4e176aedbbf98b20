/* The pathway of an associative memory (Hirase 1996). A cell gets 1 through each potentiated synapse, and its
 * threshold as inhibition from the one interneuron, which hears every spike. */
#include <string.h>

#include "base/fixed.h"
#include "models/memory/matrix.h"
#include "network/wiring.h"
#include "synapses/synapses.h"

#define MOST_INHIBITION 1e18 /* above any input, and within an int64_t */

typedef struct {
    HebbMemory memory;
    HebbThreshold threshold;
} Parameters;

typedef struct {
    Parameters given;
    const HebbDomain *domain;
    HebbMatrix matrix;

    /* Of the step that is being integrated. */
    int64_t *active, active_capacity;
    int32_t *counts;
    double base, gain;
} Pathway;

static bool applies(const HebbJob *job) {
    return hebb_find(job->root, "memory");
}

static HebbStatus check_network(const HebbSynapsePlan *plan) {
    const HebbNetwork *network = plan->network;
    const HebbNode *root = network->job->root, *lesion = hebb_find(root, "network.lesion");
    if (strcmp(network->rule->name, "fixed") != 0 || network->connections == 0)
        return hebb_fail_at(hebb_get(root, "network.wiring")->place,
                            "memory is stored in wiring with rule = \"fixed\" and at "
                            "least one connection for each cell; choose that");
    if (lesion)
        return hebb_fail_at(lesion->place, "network.lesion cannot cut the synapses of a memory; remove it");
    if (network->total_cells > INT32_MAX && !plan->unbuildable)
        return hebb_fail_at(network->size_place,
                            "a simulated memory has at most %d cells; use fewer, or add theory = {};",
                            INT32_MAX);
    return HEBB_OK;
}

static HebbStatus prepare(HebbSynapsePlan *plan) {
    HebbFaults faults = {0};
    const HebbNode *root = plan->network->job->root;
    if (hebb_find(root, "theory"))
        plan->unbuildable =
            "a job with a theory group is not simulated; use \"hebbsim trials\", or remove the group";
    hebb_faults_add(&faults, check_network(plan));
    hebb_faults_add(&faults, hebb_recall_check(root));
    hebb_faults_add(&faults, hebb_threshold_check(root));
    const Parameters given = {hebb_memory_read(plan->network), hebb_threshold_read(root)};
    plan->pathway_parameters = hebb_duplicate(&given, 1, sizeof given);
    return hebb_faults_finish(&faults);
}

static double bytes(const HebbSynapsePlan *plan, int64_t primitives) {
    const HebbMemory memory = ((const Parameters *)plan->pathway_parameters)->memory;
    const int64_t columns = primitives * plan->network->cells;
    return plan->unbuildable ? 0
                             : hebb_matrix_bytes(&memory, columns) + (double)columns * sizeof(int32_t) +
                                   (double)memory.recall.cells * sizeof(int64_t);
}

static void *build(const HebbSynapsePlan *plan, const HebbDomain *domain, uint64_t seed) {
    Pathway *pathway = hebb_allocate(1, sizeof *pathway);
    *pathway = (Pathway){.given = *(const Parameters *)plan->pathway_parameters, .domain = domain};
    pathway->matrix = hebb_matrix_create(domain, plan->isa, seed, &pathway->given.memory);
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

static void listen(void *state, const HebbSpikes *spikes) {
    Pathway *pathway = state;
    const int64_t count = hebb_spikes_cells(spikes, pathway->domain->network, spikes->count, &pathway->active,
                                            &pathway->active_capacity);
    hebb_matrix_count(&pathway->matrix, pathway->active, count, pathway->counts);
    pathway->base = hebb_threshold_base(&pathway->given.threshold, &pathway->given.memory, spikes->step + 1,
                                        (double)count);
    pathway->gain = hebb_threshold_gain(&pathway->given.threshold, (double)count);
}

/* Local tiles are numbered as if the rank's primitives were the whole network, and so are columns. */
static int64_t first_column(const HebbDomain *domain, int64_t local_tile) {
    return hebb_tile_first_cell(domain->network, local_tile);
}

/* The threshold is a whole number of millionths, so a tie such as 6 inputs against 0.4 * 15 is exact. */
static void gather(const void *state, const HebbSpikes *spikes, int64_t local_tile, int64_t *input) {
    (void)spikes;
    const Pathway *pathway = state;
    const HebbDomain *domain = pathway->domain;
    const int64_t first = first_column(domain, local_tile);
    const int32_t *counts = pathway->counts + first, *usage = pathway->matrix.usage + first;
    for (int i = 0, cells = hebb_tile_cells(domain->network, hebb_domain_tile(domain, local_tile)); i < cells;
         i++) {
        const double threshold = pathway->base + pathway->gain * usage[i];
        input[i] += (int64_t)counts[i] * HEBB_ONE -
                    (int64_t)(threshold < MOST_INHIBITION ? threshold : MOST_INHIBITION);
    }
}

static void list(const void *state, int64_t local_tile, HebbSink sink) {
    const HebbMatrix *matrix = &((const Pathway *)state)->matrix;
    const HebbDomain *domain = ((const Pathway *)state)->domain;
    const int64_t first = first_column(domain, local_tile),
                  end = first + hebb_tile_cells(domain->network, hebb_domain_tile(domain, local_tile));
    const int64_t shift = hebb_tile_first_cell(domain->network, hebb_domain_tile(domain, local_tile)) - first;
    int64_t columns[HEBB_TILE_CELLS];
    for (int64_t source = 0; source < matrix->rows; source++)
        for (int64_t i = 0, count = hebb_matrix_row(matrix, source, first, end, columns); i < count; i++)
            sink.add(sink.context, &(HebbSynapse){.source = source,
                                                  .target = columns[i] + shift,
                                                  .weight = HEBB_ONE,
                                                  .set = HEBB_SET_WIRING,
                                                  .inhibitory = false});
}

const HebbMatrix *hebb_synapses_matrix(const HebbSynapses *synapses) {
    return &((const Pathway *)hebb_synapses_pathway(synapses))->matrix;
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
