#include <inttypes.h>
#include <math.h>

#include "base/fixed.h"
#include "config/limits.h"
#include "io/import.h"
#include "io/import_cells.h"
#include "io/input_files.h"
#include "parallel/sort.h"

enum { BATCH_ROWS = 1 << 17, MOST_CHECKED = 1 << 24 /* `check` looks for merged spikes among so many */ };

typedef struct {
    const HebbPlan *plan;
    const HebbDomain *domain;
    HebbEngine *engine; /* NULL to check only */
    const HebbSpikeFile *given;
    HebbRowReader reader;
    HebbIdSpace cells;
    HebbAlltoall alltoall;
    HebbInputSpike *spikes; /* of this rank's cells */
    int64_t spike_count, spike_capacity;
    int64_t rows, late;
} Importer;

static HebbStatus open_spikes(Importer *importer, const HebbTeam *team) {
    const HebbNetwork *network = &importer->plan->network;
    const HebbSpikeFile *given = importer->given;
    const HebbPopulation *population = given->population;
    const HebbStatus status = hebb_rows_open(
        &importer->reader, (HebbRowRequest){team, network->job, &given->file, HEBB_ROWS_OF_SPIKES,
                                            .ends = {population ? population->name : NULL}});
    const char *named = importer->reader.populations[0];
    if (!population)
        population = hebb_population_named(network, named);
    if (!population && named && network->population_count > 1)
        hebb_warn("%s: the job has no population \"%.60s\", so these ids count through the whole network; "
                  "name a population with the key \"primitives\"",
                  importer->reader.path, named);
    importer->cells = hebb_id_space(network, population, "cell", given->file.first_ids[0]);
    return hebb_team_agree(team, status);
}

/* A millionth of a step below a boundary counts as on it. With steps of 10 ms, a time in seconds first goes
 * to the nearest microsecond, as it did in release 1.0. */
static int64_t step_of(double ms, double unit_ms, double step_ms) {
    if (unit_ms == 1000 && step_ms == HEBB_STEP_MS)
        ms = round(ms * 1000) / 1000;
    return (int64_t)floor(ms / step_ms * (1 + 0x1p-50) + 1e-6);
}

/* Sends each spike to the rank that owns its cell. */
static HebbStatus read_batch(Importer *importer) {
    const HebbJob *job = importer->plan->job;
    HebbRowReader *reader = &importer->reader;
    for (int64_t i = 0; i < BATCH_ROWS; i++, importer->rows++) {
        HebbRow row;
        HebbInputSpike spike = {0};
        HebbStatus status = hebb_rows_next(reader, &row);
        if (status == HEBB_OK && !reader->ended)
            status = hebb_import_cell(reader, &importer->plan->network, &importer->cells, row.cells,
                                      row.number, &spike.cell);
        if (status != HEBB_OK || reader->ended)
            return status;
        if (!(row.time_ms >= -1e-6 * job->step_ms && row.time_ms <= HEBB_MAX_STEPS * job->step_ms))
            return hebb_rows_fail(reader, row.number, "the time is %s; it must be from 0 to %.0e ms",
                                  isnan(row.time_ms) ? "NaN" : hebb_show_real(row.time_ms).text,
                                  HEBB_MAX_STEPS * job->step_ms);
        spike.step = importer->given->start + step_of(fmax(row.time_ms, 0), reader->unit_ms, job->step_ms);
        importer->late += spike.step >= job->steps;
        *(HebbInputSpike *)hebb_alltoall_add(&importer->alltoall,
                                             hebb_domain_cell_owner(importer->domain, spike.cell), 1) = spike;
    }
    return HEBB_OK;
}

static void keep_received(Importer *importer) {
    const HebbInputSpike *received = importer->alltoall.received;
    const int64_t count =
        importer->engine || importer->spike_count < MOST_CHECKED ? importer->alltoall.received_count : 0;
    importer->spikes = hebb_grow(importer->spikes, &importer->spike_capacity, importer->spike_count + count,
                                 sizeof *received);
    for (int64_t i = 0; i < count; i++)
        importer->spikes[importer->spike_count++] = received[i];
}

/* The spikes within the run that share their cell and step with an earlier one. */
static int64_t count_merged(Importer *importer) {
    HebbInputSpike *spikes = importer->spikes;
    int64_t merged = 0;
    qsort(spikes, (size_t)importer->spike_count, sizeof *spikes, hebb_compare_records);
    for (int64_t i = 1; i < importer->spike_count && spikes[i].step < importer->plan->job->steps; i++)
        merged += hebb_compare_records(&spikes[i - 1], &spikes[i]) == 0;
    return merged;
}

static void warn_of_losses(Importer *importer) {
    enum { ROWS, KEPT, MERGED, LATE, COUNTS };
    const HebbJob *job = importer->plan->job;
    const char *path = importer->given->file.path;
    int64_t counts[COUNTS] = {importer->rows, importer->spike_count, count_merged(importer), importer->late};
    hebb_team_sum(&importer->domain->team, counts, COUNTS);
    if (counts[ROWS] == 0)
        hebb_warn("%s: this file holds no spikes", path);
    if (counts[MERGED] > 0)
        hebb_warn("%s: %s%" PRId64 " %s merged with another of the same cell on the same step of %s ms", path,
                  counts[KEPT] < counts[ROWS] ? "at least " : "", counts[MERGED],
                  counts[MERGED] == 1 ? "spike was" : "spikes were", hebb_show_real(job->step_ms).text);
    if (counts[LATE] > 0)
        hebb_warn("%s: %" PRId64 " %s after the last step, which ends at %.12g ms", path, counts[LATE],
                  counts[LATE] == 1 ? "spike falls" : "spikes fall", (double)job->steps * job->step_ms);
}

/* Unless the job has as many files of spikes, and so may well list them all. */
static void warn_of_other_ranks(const Importer *importer) {
    char *pattern = importer->domain->team.rank == 0 ? hebb_ranks_pattern(importer->given->file.path) : NULL;
    if (!pattern)
        return;
    HebbNode *files = hebb_input_paths(pattern);
    if (files->count > importer->plan->schedule.spike_file_count)
        hebb_warn("%s: this looks like one of %" PRId64
                  " files from NEST's ranks; to read them all, give the path %s",
                  importer->given->file.path, files->count, pattern);
    hebb_node_free(files);
    free(pattern);
}

/* From the end, so that the spikes are not held twice. */
static void hand_over(Importer *importer) {
    while (importer->spike_count > 0) {
        const int64_t count = hebb_min(importer->spike_count, BATCH_ROWS);
        importer->spike_count -= count;
        hebb_engine_add_input(importer->engine, importer->spikes + importer->spike_count, count);
        importer->spikes = hebb_reallocate(importer->spikes, importer->spike_count, sizeof *importer->spikes);
    }
}

static HebbStatus import_file(Importer *importer) {
    const HebbTeam *team = &importer->domain->team;
    HebbStatus status = open_spikes(importer, team);
    importer->alltoall = hebb_alltoall_open(team, sizeof(HebbInputSpike));
    importer->spikes = hebb_allocate(0, sizeof *importer->spikes);
    while (status == HEBB_OK && hebb_team_total(team, !importer->reader.ended) > 0) {
        status = hebb_team_agree(team, read_batch(importer));
        hebb_alltoall_deliver(&importer->alltoall);
        keep_received(importer);
    }
    if (status == HEBB_OK) {
        warn_of_losses(importer);
        warn_of_other_ranks(importer);
    }
    if (status == HEBB_OK && importer->engine)
        hand_over(importer);
    free(importer->spikes);
    hebb_alltoall_close(&importer->alltoall);
    hebb_rows_close(&importer->reader);
    return status;
}

static HebbStatus import_files(const HebbPlan *plan, const HebbDomain *domain, HebbEngine *engine,
                               double *rows) {
    HebbStatus status = HEBB_OK;
    for (int64_t i = 0; i < plan->schedule.spike_file_count && status == HEBB_OK; i++) {
        Importer importer = {plan, domain, engine, .given = &plan->schedule.spike_files[i]};
        status = import_file(&importer);
        *rows += (double)importer.rows;
    }
    return status;
}

HebbStatus hebb_import_spikes(HebbEngine *engine) {
    return import_files(hebb_engine_plan(engine), hebb_engine_domain(engine), engine, &(double){0});
}

HebbStatus hebb_check_spike_files(const HebbPlan *plan, const HebbDomain *domain, double *spikes) {
    return import_files(plan, domain, NULL, spikes);
}

HebbStatus hebb_size_spike_files(const HebbPlan *plan, const HebbTeam *team, double *spikes) {
    HebbStatus status = HEBB_OK;
    for (int64_t i = 0; i < plan->schedule.spike_file_count && status == HEBB_OK; i++) {
        Importer importer = {plan, .given = &plan->schedule.spike_files[i]};
        status = open_spikes(&importer, team);
        *spikes += (double)hebb_team_max(team, (int64_t)importer.reader.expected_rows);
        hebb_rows_close(&importer.reader);
    }
    return status;
}
