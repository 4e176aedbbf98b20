#include "io/import.h"

#include <inttypes.h>
#include <math.h>

#include "base/fixed.h"
#include "config/limits.h"
#include "io/rows.h"
#include "synapses/builder.h"

enum { BATCH_ROWS = 1 << 17 };

typedef enum { SIGN_UNKNOWN, SIGN_EXCITATORY, SIGN_INHIBITORY } Sign;

typedef struct {
    HebbSynapse synapse;
    int64_t row;
} Edge;

typedef struct {
    const HebbPlan *plan;
    const HebbDomain *domain;
    HebbBuilder *builder; /* NULL to check only */
    HebbRowReader reader;
    int64_t count, rounded;

    /* A synapse that learns goes by way of its sender's rank, which alone sees all that cell's weights. */
    HebbAlltoall alltoall;
    uint8_t *signs;
    HebbSynapse *zeros; /* which wait there until the cell's sign is known */
    int64_t zero_count, zero_capacity;
} Importer;

static HebbStatus open_rows(HebbRowReader *reader, const HebbTeam *team, const HebbNetwork *network,
                            const HebbInputFile *file) {
    const HebbRowKind kind = file == &network->file ? HEBB_ROWS_OF_EDGES : HEBB_ROWS_OF_SPIKES;
    HebbStatus status = hebb_rows_open(reader, team, file->path, file->population, kind);
    if (status != HEBB_OK && !reader->is_sonata && !reader->csv.decoder.file)
        status = hebb_fail_at(file->place, "%s", hebb_last_error());
    if (status == HEBB_OK && team->rank == 0 && kind == HEBB_ROWS_OF_EDGES && !reader->has_weights &&
        isnan(network->default_weight))
        status = hebb_fail(HEBB_BAD_INPUT,
                           "%s: the column \"%s\" is missing; add it, or give network.wiring.default_weight",
                           file->path, reader->is_sonata ? "0/syn_weight" : "weight");
    return hebb_team_agree(team, status);
}

static HebbStatus expect_rows(const HebbTeam *team, const HebbNetwork *network, const HebbInputFile *file,
                              double *rows) {
    HebbRowReader reader;
    const HebbStatus status = open_rows(&reader, team, network, file);
    *rows += (double)hebb_team_max(team, (int64_t)reader.expected_rows);
    hebb_rows_close(&reader);
    return status;
}

static bool imports_wiring(const HebbPlan *plan) {
    return plan->network.file.path && !plan->job->start_from.path;
}

HebbStatus hebb_import_size(HebbPlan *plan, const HebbTeam *team, double *input_spikes) {
    HebbNetwork *network = &plan->network;
    double rows = 0;
    HebbStatus status = imports_wiring(plan) ? expect_rows(team, network, &network->file, &rows) : HEBB_OK;
    hebb_set_expect(network, HEBB_SET_WIRING, rows);
    for (int64_t i = 0; i < plan->schedule.spike_file_count && status == HEBB_OK; i++)
        status = expect_rows(team, network, &plan->schedule.spike_files[i].file, input_spikes);
    return status;
}

static HebbStatus read_cell(const HebbRowReader *reader, const HebbNetwork *network, const HebbRow *row,
                            int column, const char *what, int64_t *cell) {
    const double id = row->values[column];
    *cell = id >= 0 && id < (double)network->total_cells ? (int64_t)id : -1;
    if (*cell >= 0 && (double)*cell == id)
        return HEBB_OK;
    return hebb_rows_fail(reader, row->number,
                          "the %s %s is out of range; cell ids are whole numbers from 0 to %" PRId64, what,
                          hebb_show_real(id).text, network->total_cells - 1);
}

static HebbStatus read_edge(Importer *importer, const HebbRow *row, HebbSynapse *synapse) {
    const HebbRowReader *reader = &importer->reader;
    const double weight = reader->has_weights ? row->values[2] : importer->plan->network.default_weight;
    HebbStatus status = read_cell(reader, &importer->plan->network, row, 0, "source", &synapse->source);
    if (status == HEBB_OK)
        status = read_cell(reader, &importer->plan->network, row, 1, "target", &synapse->target);
    if (status != HEBB_OK)
        return status;
    if (!(fabs(weight) <= HEBB_MAX_WEIGHT))
        return hebb_rows_fail(reader, row->number, "the weight is %s; it must be a number from -%d to %d",
                              isnan(weight) ? "NaN" : hebb_show_real(weight).text, HEBB_MAX_WEIGHT,
                              HEBB_MAX_WEIGHT);
    synapse->weight = hebb_to_fixed(weight);
    synapse->inhibitory = signbit(weight);
    importer->rounded += weight != 0 && synapse->weight == 0;
    return HEBB_OK;
}

static bool learns(const HebbPlan *plan, const HebbSynapse *synapse) {
    const HebbNetwork *network = &plan->network;
    return hebb_learns(&plan->synapses) &&
           plan->synapses.learning.classes[hebb_network_class(network, synapse->source / network->cells,
                                                              synapse->target / network->cells)];
}

static void keep(const Importer *importer, const HebbSynapse *synapse) {
    if (importer->builder)
        hebb_builder_add(importer->builder, synapse);
}

static HebbStatus read_batch(Importer *importer) {

    HebbStatus status = HEBB_OK;
    for (int64_t i = 0; i < BATCH_ROWS; i++, importer->count++) {
        HebbRow row;
        HebbSynapse synapse = {0};
        status = hebb_rows_next(&importer->reader, &row);
        if (status == HEBB_OK && !importer->reader.ended)
            status = read_edge(importer, &row, &synapse);
        if (status != HEBB_OK || importer->reader.ended)
            break;
        if (learns(importer->plan, &synapse))
            *(Edge *)hebb_alltoall_add(&importer->alltoall,
                                       hebb_domain_cell_owner(importer->domain, synapse.source), 1) =
                (Edge){synapse, row.number};
        else
            keep(importer, &synapse);
    }
    return status;
}

static uint8_t *sign_of(const Importer *importer, int64_t cell) {
    const int64_t cells = importer->plan->network.cells;
    int64_t local;
    hebb_partition_locate(&importer->domain->partition, cell / cells, &local);
    return &importer->signs[local * cells + cell % cells];
}

static HebbStatus check_signs(Importer *importer) {
    const Edge *edges = importer->alltoall.received;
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
            return hebb_rows_fail(
                &importer->reader, edges[i].row,
                "cell %" PRId64
                " has weights of both signs, so it cannot learn; give it one sign, or turn learning off",
                synapse->source);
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

static HebbStatus import_edges(Importer *importer) {
    const HebbNetwork *network = &importer->plan->network;
    const HebbTeam *team = &importer->domain->team;
    const int64_t local_cells = importer->domain->primitives * network->cells;
    HebbStatus status = open_rows(&importer->reader, team, network, &network->file);
    importer->alltoall = hebb_alltoall_open(team, sizeof(Edge));
    importer->signs = hebb_allocate(hebb_learns(&importer->plan->synapses) ? local_cells : 0, 1);
    while (status == HEBB_OK && hebb_team_total(team, !importer->reader.ended) > 0) {
        status = end_batch(importer, read_batch(importer));
        hebb_alltoall_deliver(&importer->alltoall);
        if (status == HEBB_OK)
            status = end_batch(importer, check_signs(importer));
    }
    for (int64_t i = 0; i < importer->zero_count && status == HEBB_OK; i++) {
        const Sign sign = *sign_of(importer, importer->zeros[i].source);
        if (sign != SIGN_UNKNOWN)
            importer->zeros[i].inhibitory = sign == SIGN_INHIBITORY;
        keep(importer, &importer->zeros[i]);
    }
    status = end_batch(importer, status);
    const int64_t rounded = hebb_team_total(team, importer->rounded);
    if (status == HEBB_OK && rounded > 0)
        hebb_warn("%s: %" PRId64 " weights are below half a millionth, and become 0", importer->reader.path,
                  rounded);
    if (status == HEBB_OK && hebb_team_total(team, importer->count) == 0)
        hebb_warn("%s: this file holds no synapses", importer->reader.path);
    free(importer->zeros);
    free(importer->signs);
    hebb_alltoall_close(&importer->alltoall);
    hebb_rows_close(&importer->reader);
    return status;
}

HebbStatus hebb_import_wiring(HebbEngine *engine, uint64_t wiring_seed) {
    HebbBuilder builder = hebb_builder_begin(hebb_engine_synapses(engine), wiring_seed);
    Importer importer = {hebb_engine_plan(engine), hebb_engine_domain(engine), .builder = &builder};
    const HebbStatus status = importer.plan->network.file.path ? import_edges(&importer) : HEBB_OK;
    if (status == HEBB_OK)
        return hebb_builder_finish(&builder);
    hebb_builder_abandon(&builder);
    return status;
}

/* Sends each spike to the rank that owns its cell. */
static HebbStatus read_spike_batch(HebbRowReader *reader, const HebbDomain *domain, int64_t start,
                                   HebbAlltoall *alltoall, int64_t *count) {
    for (int64_t i = 0; i < BATCH_ROWS; i++, ++*count) {
        HebbRow row;
        HebbInputSpike spike = {0};
        HebbStatus status = hebb_rows_next(reader, &row);
        if (status == HEBB_OK && !reader->ended)
            status = read_cell(reader, domain->network, &row, 0, "cell", &spike.cell);
        if (status != HEBB_OK || reader->ended)
            return status;
        const double time = row.values[1];
        if (!(time >= 0 && time <= HEBB_MAX_STEPS * HEBB_STEP_MS))
            return hebb_rows_fail(reader, row.number, "the time is %s; it must be from 0 to %.0e ms",
                                  isnan(time) ? "NaN" : hebb_show_real(time).text,
                                  HEBB_MAX_STEPS * HEBB_STEP_MS);
        spike.step = start + (int64_t)time / HEBB_STEP_MS;
        *(HebbInputSpike *)hebb_alltoall_add(alltoall, hebb_domain_cell_owner(domain, spike.cell), 1) = spike;
    }
    return HEBB_OK;
}

/* With no engine, it only checks and counts them. */
static HebbStatus import_spikes(const HebbPlan *plan, const HebbDomain *domain, HebbEngine *engine,
                                double *total) {
    const HebbTeam *team = &domain->team;
    HebbAlltoall alltoall = hebb_alltoall_open(team, sizeof(HebbInputSpike));
    HebbStatus status = HEBB_OK;
    for (int64_t i = 0; i < plan->schedule.spike_file_count && status == HEBB_OK; i++) {
        const HebbSpikeFile *given = &plan->schedule.spike_files[i];
        HebbRowReader reader;
        int64_t count = 0;
        status = open_rows(&reader, team, &plan->network, &given->file);
        while (status == HEBB_OK && hebb_team_total(team, !reader.ended) > 0) {
            status =
                hebb_team_agree(team, read_spike_batch(&reader, domain, given->start, &alltoall, &count));
            hebb_alltoall_deliver(&alltoall);
            if (engine)
                hebb_engine_add_input(engine, alltoall.received, alltoall.received_count);
        }
        *total += (double)count;
        if (status == HEBB_OK && hebb_team_total(team, count) == 0)
            hebb_warn("%s: this file holds no spikes", reader.path);
        hebb_rows_close(&reader);
    }
    hebb_alltoall_close(&alltoall);
    return status;
}

HebbStatus hebb_import_spikes(HebbEngine *engine) {
    return import_spikes(hebb_engine_plan(engine), hebb_engine_domain(engine), engine, &(double){0});
}

HebbStatus hebb_import_check(HebbPlan *plan, double *input_spikes) {
    const HebbTeam alone = hebb_team_alone(1);
    HebbDomain domain;
    Importer importer = {.plan = plan, .domain = &domain};
    HebbStatus status = hebb_domain_create(&domain, &plan->network, &alone, 1);
    if (status == HEBB_OK)
        status = import_spikes(plan, &domain, NULL, input_spikes);
    if (status == HEBB_OK && imports_wiring(plan))
        status = import_edges(&importer);
    hebb_set_expect(&plan->network, HEBB_SET_WIRING, (double)importer.count);
    hebb_domain_free(&domain);
    return status;
}
