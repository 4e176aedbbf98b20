#include <inttypes.h>

#include "io/edge_reader.h"
#include "io/import.h"
#include "network/projection.h"
#include "network/sets.h"
#include "synapses/builder.h"

enum { BATCH_ROWS = 1 << 17 };

typedef enum { SIGN_UNKNOWN, SIGN_EXCITATORY, SIGN_INHIBITORY } Sign;

typedef struct {
    const HebbPlan *plan;
    const HebbDomain *domain;
    HebbBuilder *builder; /* NULL to check only */
    HebbEdgeReader reader;

    /* A synapse that learns goes by way of its sender's rank, which alone sees all that cell's weights. */
    HebbAlltoall alltoall;
    uint8_t *signs;
    HebbSynapse *zeros; /* which wait there until the cell's sign is known */
    int64_t zero_count, zero_capacity;
} Importer;

/* The wiring is file -1, and each projection has its own number. Moves on to the next that has a file. */
static bool next_file(const HebbNetwork *network, int64_t *number, const HebbProjection **projection) {
    *projection = NULL;
    if (++*number < 0 && network->file.path)
        return true;
    for (*number = hebb_max(*number, 0); *number < network->projection_count; ++*number)
        if ((*projection = &network->projections[*number])->file.path)
            return true;
    return false;
}

static bool learns(const HebbPlan *plan, const HebbSynapse *synapse) {
    const HebbNetwork *network = &plan->network;
    return synapse->set == HEBB_SET_WIRING && hebb_learns(&plan->synapses) &&
           plan->synapses.learning.classes[hebb_network_class(network, synapse->source / network->cells,
                                                              synapse->target / network->cells)];
}

static void keep(const Importer *importer, const HebbSynapse *synapse) {
    if (importer->builder)
        hebb_builder_add(importer->builder, synapse);
}

static HebbStatus read_batch(Importer *importer) {
    HebbStatus status = HEBB_OK;
    HebbEdgeReader *reader = &importer->reader;
    const int64_t end = reader->counts[HEBB_EDGES_ROWS] + BATCH_ROWS;
    while (status == HEBB_OK && !reader->rows.ended && reader->counts[HEBB_EDGES_ROWS] < end) {
        HebbEdge edges[HEBB_EDGES_AT_ONCE];
        int count;
        status = hebb_edges_next(reader, edges, &count);
        for (const HebbEdge *edge = edges; status == HEBB_OK && edge < edges + count; edge++) {
            if (learns(importer->plan, &edge->synapse))
                *(HebbEdge *)hebb_alltoall_add(&importer->alltoall,
                                               hebb_domain_cell_owner(importer->domain, edge->synapse.source),
                                               1) = *edge;
            else
                keep(importer, &edge->synapse);
        }
    }
    return status;
}

static HebbStatus fail_both_signs(const Importer *importer, const HebbEdge *edge) {
    const HebbNetwork *network = &importer->plan->network;
    char *cell = network->cells == 1
                     ? hebb_job_label(network->job, edge->synapse.source)
                     : hebb_format("%" PRId64, edge->synapse.source + network->file.first_ids[0]);
    const HebbStatus status = hebb_rows_fail(
        &importer->reader.rows, edge->row,
        "cell %s has weights of both signs, so it cannot learn; give it one sign, or turn learning off",
        cell);
    free(cell);
    return status;
}

static uint8_t *sign_of(const Importer *importer, int64_t cell) {
    const int64_t cells = importer->plan->network.cells;
    int64_t local;
    hebb_partition_locate(&importer->domain->partition, cell / cells, &local);
    return &importer->signs[local * cells + cell % cells];
}

static HebbStatus check_signs(Importer *importer) {
    const HebbEdge *edges = importer->alltoall.received;
    for (int64_t i = 0; i < importer->alltoall.received_count; i++) {
        const HebbSynapse *synapse = &edges[i].synapse;
        if (synapse->weight == 0) {
            importer->zeros = hebb_grow(importer->zeros, &importer->zero_capacity, importer->zero_count + 1,
                                        sizeof *synapse);
            importer->zeros[importer->zero_count++] = *synapse;
            continue;
        }
        uint8_t *sign = sign_of(importer, synapse->source);
        const Sign found = synapse->inhibitory ? SIGN_INHIBITORY : SIGN_EXCITATORY;
        if (*sign != SIGN_UNKNOWN && *sign != found)
            return fail_both_signs(importer, &edges[i]);
        *sign = (uint8_t)found;
        keep(importer, synapse);
    }
    return HEBB_OK;
}

static HebbStatus end_batch(const Importer *importer, HebbStatus status) {
    if (importer->builder)
        hebb_builder_pause(importer->builder);
    return hebb_team_agree(&importer->domain->team, status);
}

static HebbStatus import_file(Importer *importer, const HebbProjection *projection, uint64_t wiring_seed) {
    const HebbNetwork *network = &importer->plan->network;
    const HebbTeam *team = &importer->domain->team;
    const int64_t local_cells = importer->domain->primitives * network->cells;
    HebbStatus status =
        hebb_edges_open(&importer->reader, team, &importer->plan->synapses, projection, wiring_seed);
    importer->alltoall = hebb_alltoall_open(team, sizeof(HebbEdge));
    importer->signs =
        hebb_allocate(!projection && hebb_learns(&importer->plan->synapses) ? local_cells : 0, 1);
    for (int64_t batch = 0; status == HEBB_OK && hebb_team_total(team, !importer->reader.rows.ended) > 0;
         batch++) {
        status = end_batch(importer, read_batch(importer));
        hebb_alltoall_deliver(&importer->alltoall);
        if (status == HEBB_OK)
            status = end_batch(importer, check_signs(importer));
        if (status == HEBB_OK && batch == 0 && !projection && importer->builder)
            hebb_builder_guess_form(importer->builder);
    }
    for (int64_t i = 0; i < importer->zero_count && status == HEBB_OK; i++) {
        const Sign sign = *sign_of(importer, importer->zeros[i].source);
        if (sign != SIGN_UNKNOWN)
            importer->zeros[i].inhibitory = sign == SIGN_INHIBITORY;
        keep(importer, &importer->zeros[i]);
    }
    status = end_batch(importer, status);
    if (status == HEBB_OK)
        hebb_edges_warn(&importer->reader);
    free(importer->zeros);
    free(importer->signs);
    hebb_alltoall_close(&importer->alltoall);
    hebb_edges_close(&importer->reader);
    return status;
}

HebbStatus hebb_import_wiring(HebbEngine *engine, uint64_t wiring_seed) {
    HebbBuilder builder = hebb_builder_begin(hebb_engine_synapses(engine), wiring_seed);
    const HebbPlan *plan = hebb_engine_plan(engine);
    const HebbProjection *projection;
    HebbStatus status = HEBB_OK;
    for (int64_t file = -2; status == HEBB_OK && next_file(&plan->network, &file, &projection);)
        status = import_file(&(Importer){plan, hebb_engine_domain(engine), .builder = &builder}, projection,
                             wiring_seed);
    if (status == HEBB_OK)
        return hebb_builder_finish(&builder);
    hebb_builder_abandon(&builder);
    return status;
}

void hebb_import_scan(const HebbPlan *plan, HebbSink sink) {
    const HebbTeam alone = hebb_team_alone(1);
    const HebbProjection *projection;
    for (int64_t file = -2; next_file(&plan->network, &file, &projection);) {
        HebbEdgeReader reader;
        HebbStatus status = hebb_edges_open(&reader, &alone, &plan->synapses, projection, 0);
        while (status == HEBB_OK && !reader.rows.ended) {
            HebbEdge edges[HEBB_EDGES_AT_ONCE];
            int count;
            status = hebb_edges_next(&reader, edges, &count);
            for (int i = 0; status == HEBB_OK && i < count; i++)
                sink.add(sink.context, &edges[i].synapse);
        }
        hebb_edges_close(&reader);
    }
}

/* Takes a first look at a file: for its delays, which decide how the wiring is held, and for its size. */
static HebbStatus look_at(HebbPlan *plan, const HebbTeam *team, const HebbProjection *projection,
                          double *synapses) {
    HebbEdgeReader reader;
    const HebbStatus status = hebb_edges_open(&reader, team, &plan->synapses, projection, 0);
    if (!projection)
        plan->network.sets[HEBB_SET_WIRING].has_delays = hebb_team_max(team, reader.rows.has_delays);
    *synapses = (double)hebb_team_max(team, (int64_t)reader.rows.expected_rows) *
                (reader.rows.request.file->is_undirected == HEBB_YES ? 2 : 1);
    hebb_edges_close(&reader);
    return status;
}

static void expect(HebbNetwork *network, const HebbProjection *projection, double synapses) {
    hebb_set_expect(network, projection ? projection->set : HEBB_SET_WIRING, synapses);
}

HebbStatus hebb_check_edge_files(HebbPlan *plan, const HebbDomain *domain) {
    const HebbProjection *projection;
    HebbStatus status = HEBB_OK;
    for (int64_t file = -2; status == HEBB_OK && next_file(&plan->network, &file, &projection);) {
        Importer importer = {.plan = plan, .domain = domain};
        status = look_at(plan, &domain->team, projection, &(double){0});
        if (status == HEBB_OK)
            status = import_file(&importer, projection, hebb_plan_wiring_seed(plan, plan->job->seed));
        expect(&plan->network, projection, (double)importer.reader.counts[HEBB_EDGES_SYNAPSES]);
    }
    return status;
}

HebbStatus hebb_size_edge_files(HebbPlan *plan, const HebbTeam *team) {
    const HebbProjection *projection;
    HebbStatus status = HEBB_OK;
    for (int64_t file = -2; status == HEBB_OK && next_file(&plan->network, &file, &projection);) {
        double synapses;
        status = look_at(plan, team, projection, &synapses);
        expect(&plan->network, projection, synapses);
    }
    return status;
}
