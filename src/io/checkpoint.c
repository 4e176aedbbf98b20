#include "io/checkpoint.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>
#include <xxhash.h>

#include "base/files.h"
#include "config/limits.h"
#include "config/print.h"
#include "engine/snapshot.h"
#include "io/ragged_array.h"
#include "io/shared_files.h"
#include "io/sonata.h"
#include "synapses/learning.h"
#include "synapses/push.h"
#include "synapses/sizes.h"
#include "synapses/synapses.h"

_Static_assert(HEBB_CHECKPOINT_VERSION == HEBB_SNAPSHOT_VERSION, "a checkpoint holds a snapshot");

enum { SUM_COUNT = sizeof(HebbSums) / sizeof(int64_t) };

static int64_t hash_header(const HebbCheckpointHeader *header, const char *job_text) {
    uint64_t hash = XXH3_64bits_withSeed(&header->progress, sizeof header->progress, (uint64_t)header->kind);
    hash = XXH3_64bits_withSeed(job_text, strlen(job_text), hash);
    return (int64_t)XXH3_64bits_withSeed(header->extra.bytes, (size_t)header->extra.count, hash);
}

static void put_header(const HebbH5 *file, const HebbCheckpointHeader *header, const char *job_text) {
    const HebbProgress *progress = &header->progress;

    hebb_h5_put_format(file, HEBB_CHECKPOINT_FORMAT, HEBB_CHECKPOINT_VERSION);
    hebb_h5_put_int(file, "generator_version", HEBB_GENERATOR_VERSION);
    hebb_h5_put_int(file, "kind", header->kind);
    hebb_h5_put_int(file, "step", progress->step);
    hebb_h5_put_int(file, "spikes", progress->spikes);
    hebb_h5_put(file, "/", "digest", H5T_NATIVE_UINT64, 1, &progress->digest);
    hebb_h5_put_int(file, "pending", progress->pending);
    hebb_h5_put(file, "/", "sums", H5T_NATIVE_INT64, SUM_COUNT, &progress->sums);
    hebb_h5_put_int(file, "header_checksum", hash_header(header, job_text));
    hebb_h5_put_text(file, "/job", job_text);
    hebb_h5_put_text(file, "/inputs", header->inputs ? header->inputs : "");
    hebb_h5_put_array(file, "/results", H5T_NATIVE_UINT8, header->extra.count, 0, header->extra.bytes);
}

static HebbSonataPart whole_network(const HebbJob *job) {
    return (HebbSonataPart){.primitives.end = job->primitives, .has_indices = true};
}

static HebbStatus write_contents(const HebbH5 *file, const HebbTeam *team, const HebbCheckpointHeader *header,
                                 HebbEngine *engine) {
    char *job_text = hebb_print_job(header->job->root);
    HebbSnapshot source = {0};
    HebbRaggedArray arrays[HEBB_SECTION_COUNT];
    const int array_count = engine ? HEBB_SECTION_COUNT : 0;
    double bytes = 1e5 + 2 * (double)strlen(job_text) + (double)header->extra.count;
    if (engine)
        source = hebb_snapshot_open(engine);
    for (int i = 0; i < array_count; i++) {
        arrays[i] = hebb_ragged_open(hebb_engine_domain(engine), hebb_sections[i].pack, &source);
        bytes += 4 * (double)arrays[i].total_words + 16 * (double)arrays[i].total_entries;
    }
    HebbStatus status =
        hebb_team_agree(team, team->rank == 0 ? hebb_reserve_space(file->path, bytes) : HEBB_OK);
    if (status == HEBB_OK)
        put_header(file, header, job_text);
    for (int i = 0; i < array_count; i++) {
        if (status == HEBB_OK)
            hebb_ragged_write(&arrays[i], file, hebb_sections[i].name);
        hebb_ragged_close(&arrays[i]);
    }
    hebb_snapshot_close(&source);
    free(job_text);
    if (status == HEBB_OK && engine && header->job->checkpoint.full_wiring)
        status = hebb_sonata_write_network(file, engine, whole_network(header->job));
    return status;
}

HebbStatus hebb_checkpoint_write(const HebbFolder *folder, const HebbCheckpointHeader *header,
                                 HebbEngine *engine) {
    const HebbTeam *team = &folder->team;
    char *partial = hebb_partial_begin(team, folder->files[HEBB_FILE_CHECKPOINT]);
    HebbH5 file;
    HebbStatus status = hebb_h5_create(team, partial, &file);
    if (status == HEBB_OK)
        status = write_contents(&file, team, header, engine);
    hebb_h5_close(&file);
    return hebb_partial_finish(team, status, partial, folder->files[HEBB_FILE_CHECKPOINT],
                               folder->files[HEBB_FILE_PREVIOUS]);
}

/* A checksum shows that a header is as it was written, but not that hebbsim wrote it. */
static bool is_possible(const HebbProgress *progress) {
    return progress->step >= 0 && progress->step <= (int64_t)HEBB_MAX_STEPS && progress->pending >= 0 &&
           progress->pending <= hebb_min(progress->step, 1) && progress->sums.spikes >= 0 &&
           progress->sums.spikes <= progress->spikes && progress->spikes < INT64_MAX / 2;
}

static HebbStatus get_header(const HebbH5 *file, HebbCheckpointHeader *header, char **job_text) {
    HebbProgress *progress = &header->progress;
    int64_t generator = 0, checksum = 0;
    *job_text = hebb_h5_get_text(file, "/job");
    header->inputs = hebb_h5_get_text(file, "/inputs");
    header->extra.bytes = hebb_h5_get_array(file, "/results", H5T_NATIVE_UINT8, &header->extra.count);
    const bool is_read = *job_text && header->extra.bytes &&
                         hebb_h5_get(file, "generator_version", H5T_NATIVE_INT64, 1, &generator) &&
                         hebb_h5_get(file, "kind", H5T_NATIVE_INT64, 1, &header->kind) &&
                         hebb_h5_get(file, "step", H5T_NATIVE_INT64, 1, &progress->step) &&
                         hebb_h5_get(file, "spikes", H5T_NATIVE_INT64, 1, &progress->spikes) &&
                         hebb_h5_get(file, "digest", H5T_NATIVE_UINT64, 1, &progress->digest) &&
                         hebb_h5_get(file, "pending", H5T_NATIVE_INT64, 1, &progress->pending) &&
                         hebb_h5_get(file, "sums", H5T_NATIVE_INT64, SUM_COUNT, &progress->sums) &&
                         hebb_h5_get(file, "header_checksum", H5T_NATIVE_INT64, 1, &checksum);
    if (!is_read || checksum != hash_header(header, *job_text))
        return hebb_fail(HEBB_BAD_INPUT, "%s: damaged: its header fails its checksum", file->path);
    if (!is_possible(progress))
        return hebb_fail(HEBB_BAD_INPUT, "%s: damaged: its header holds impossible counts", file->path);
    if (generator != HEBB_GENERATOR_VERSION)
        return hebb_fail(HEBB_BAD_INPUT,
                         "%s: its wiring needs the newer generator version %" PRId64 "; upgrade hebbsim",
                         file->path, generator);
    return HEBB_OK;
}

HebbStatus hebb_checkpoint_read_header(const HebbTeam *team, const char *path, HebbCheckpointHeader *header) {
    /* One rank looks first: a parallel open of a damaged file may hang. */
    HebbStatus status = HEBB_OK;
    char *job_text = NULL;
    *header = (HebbCheckpointHeader){0};
    if (team->rank == 0) {
        HebbH5 file;
        status = hebb_h5_open(NULL, path, false, &file);
        if (status == HEBB_OK)
            status =
                hebb_h5_check_format(&file, HEBB_CHECKPOINT_FORMAT, HEBB_CHECKPOINT_VERSION, "checkpoint");
        if (status == HEBB_OK)
            status = get_header(&file, header, &job_text);
        hebb_h5_close(&file);
    }
    status = hebb_team_agree(team, status);
    if (status == HEBB_OK) {
        int64_t length = job_text ? (int64_t)strlen(job_text) : 0;
        hebb_team_share(team, &job_text, &length);
        hebb_team_broadcast(team, &header->progress, sizeof header->progress);
        hebb_team_broadcast(team, &header->kind, sizeof header->kind);
        status = hebb_job_parse(job_text, path, (HebbSettings){0}, &header->job);
    }
    free(job_text);
    if (status != HEBB_OK)
        hebb_checkpoint_header_free(header);
    return status;
}

void hebb_checkpoint_header_free(HebbCheckpointHeader *header) {
    hebb_job_free(header->job);
    free(header->extra.bytes);
    free(header->inputs);
    *header = (HebbCheckpointHeader){0};
}

static HebbStatus read_section(const HebbH5 *file, int section, HebbSnapshot *snapshot) {
    return snapshot->version == 1 && section >= HEBB_VERSION_1_SECTIONS
               ? HEBB_OK
               : hebb_ragged_read(hebb_engine_domain(snapshot->engine), file, hebb_sections[section].name,
                                  hebb_sections[section].unpack, snapshot);
}

/* What the checkpoint does not hold is drawn again. */
static HebbStatus load_synapses(const HebbH5 *file, HebbSnapshot *snapshot) {
    HebbSynapses *synapses = hebb_engine_synapses(snapshot->engine);
    HebbBuilder builder = hebb_builder_begin(synapses, hebb_synapses_seed(synapses));
    snapshot->builder = &builder;
    HebbStatus status = read_section(file, HEBB_SECTION_SYNAPSES, snapshot);
    if (status == HEBB_OK)
        status = read_section(file, HEBB_SECTION_ROWS, snapshot);
    snapshot->builder = NULL;
    if (status == HEBB_OK)
        return hebb_builder_finish(&builder);
    hebb_builder_abandon(&builder);
    return status;
}

HebbStatus hebb_checkpoint_load(const char *path, const HebbCheckpointHeader *header, HebbEngine *engine) {
    const HebbDomain *domain = hebb_engine_domain(engine);
    HebbH5 file;
    HebbStatus status = hebb_h5_open(domain->team.ranks > 1 ? &domain->team : NULL, path, false, &file);
    HebbSnapshot snapshot = {
        .engine = engine,
        .version = status == HEBB_OK ? hebb_h5_format_version(&file, HEBB_CHECKPOINT_FORMAT) : 0,
        .step = header ? header->progress.step : 0};
    if (status == HEBB_OK)
        status = load_synapses(&file, &snapshot);
    for (int i = 0; header && i < HEBB_SECTION_COUNT && status == HEBB_OK; i++)
        if (i != HEBB_SECTION_SYNAPSES && i != HEBB_SECTION_ROWS)
            status = read_section(&file, i, &snapshot);
    hebb_h5_close(&file);
    if (status == HEBB_OK && header)
        hebb_snapshot_resume(engine, &header->progress);
    else if (status == HEBB_OK)
        hebb_push_restart(hebb_engine_synapses(engine));
    return status;
}

static bool add_group_sizes(const HebbH5 *file, const char *group, const HebbNetwork *network,
                            const HebbPartition *partition, double *by_rank, HebbSavedSizes *sizes) {
    enum { BATCH = 1 << 16 };
    const hid_t holder = H5Gopen2(file->id, group, H5P_DEFAULT),
                tiles = H5Dopen2(holder, "tile", H5P_DEFAULT),
                lengths = H5Dopen2(holder, "length", H5P_DEFAULT);
    const int64_t total = hebb_h5_length(tiles);
    int64_t(*batch)[BATCH] = hebb_allocate(2, sizeof *batch);

    hsize_t file_bytes = 0;
    bool is_read = total >= 0 && H5Fget_filesize(file->id, &file_bytes) >= 0;
    for (int64_t i = 0; i < total && is_read; i++) {
        const int64_t at = i % BATCH, count = hebb_min(BATCH, total - i);
        is_read = at > 0 || (hebb_h5_read(file, tiles, H5T_NATIVE_INT64, i, count, batch[0]) &&
                             hebb_h5_read(file, lengths, H5T_NATIVE_INT64, i, count, batch[1]));
        const int64_t primitive = hebb_tile_primitive(network, batch[0][at]);
        const double bytes = 4 * (double)batch[1][at];
        is_read = is_read && batch[0][at] >= 0 && primitive < network->primitives && bytes > 0 &&
                  (sizes->bytes += bytes) <= (double)file_bytes;
        if (is_read)
            sizes->rank_bytes =
                fmax(sizes->rank_bytes, by_rank[hebb_partition_owner(partition, primitive)] += bytes);
        sizes->tile_bytes = fmax(sizes->tile_bytes, bytes);
    }
    free(batch);
    H5Dclose(tiles);
    H5Dclose(lengths);
    H5Gclose(holder);
    return is_read;
}

static bool add_sizes(const char *path, const HebbNetwork *network, const HebbPartition *partition,
                      HebbSavedSizes *sizes) {
    HebbH5 file;
    if (!hebb_exists(path) || hebb_h5_open(NULL, path, false, &file) != HEBB_OK)
        return false;
    double *by_rank = hebb_allocate(partition->ranks, sizeof *by_rank);
    *sizes = (HebbSavedSizes){0};
    const bool is_read = add_group_sizes(&file, "/synapses", network, partition, by_rank, sizes) &&
                         (hebb_h5_format_version(&file, HEBB_CHECKPOINT_FORMAT) == 1 ||
                          add_group_sizes(&file, "/rows", network, partition, by_rank, sizes));
    free(by_rank);
    hebb_h5_close(&file);
    return is_read;
}

HebbSavedSizes hebb_checkpoint_sizes(const HebbFolder *folder, const HebbNetwork *network,
                                     const HebbPartition *partition) {
    HebbSavedSizes sizes = {0};
    if (folder->team.rank == 0 &&
        !add_sizes(folder->files[HEBB_FILE_CHECKPOINT], network, partition, &sizes) &&
        !add_sizes(folder->files[HEBB_FILE_PREVIOUS], network, partition, &sizes))
        sizes = (HebbSavedSizes){0};
    hebb_team_broadcast(&folder->team, &sizes, sizeof sizes);
    return sizes;
}

double hebb_checkpoint_bytes(const HebbPlan *plan) {
    const HebbNetwork *network = &plan->network;
    double bytes = 2e5 + (double)network->total_tiles * (3 * 16 + 16 * network->words) +
                   hebb_learning_most_bytes(&plan->synapses);
    for (int p = 0; p < network->population_count; p++)
        bytes += (double)network->populations[p].total_cells * 4 *
                 (plan->cells[p].fields + 2 * plan->synapses.graded);
    return bytes + hebb_saved_synapse_bytes(&plan->synapses) +
           (plan->job->checkpoint.full_wiring ? hebb_sonata_network_bytes(network, whole_network(plan->job))
                                              : 0);
}
