#include "run/start.h"

#include <inttypes.h>
#include <string.h>

#include "base/fixed.h"
#include "config/limits.h"
#include "config/print.h"
#include "io/import.h"

HebbStatus hebb_setup_partition(HebbSetup *setup, int ranks, const HebbFolder *resumed) {
    const HebbStatus status = hebb_plan_partition(&setup->plan, &setup->team, ranks, &setup->partition);
    const HebbNode *from = hebb_find(setup->plan.job->root, "start_from");
    if (status != HEBB_OK || (!resumed && !from))
        return status;
    HebbFolder folder = hebb_folder_at(&setup->team, resumed ? resumed->path : from->text);
    setup->saved = hebb_checkpoint_sizes(&folder, &setup->plan.network, &setup->partition);
    hebb_folder_close(&folder);
    return HEBB_OK;
}

HebbStatus hebb_setup_create(HebbSetup *setup, const HebbJob *job, const HebbTeam *team,
                             const HebbFolder *resumed) {
    *setup = (HebbSetup){.team = *team};
    HebbStatus status = hebb_team_agree(team, hebb_plan_create(job, &setup->plan));
    if (status == HEBB_OK && !resumed)
        status = hebb_import_size(&setup->plan.network, team, &setup->input_spikes);
    return status == HEBB_OK ? hebb_setup_partition(setup, team->ranks, resumed) : status;
}

void hebb_setup_free(HebbSetup *setup) {
    hebb_partition_free(&setup->partition);
    hebb_plan_free(&setup->plan);
}

static HebbEngine *create_engine(const HebbSetup *setup) {
    const uint64_t seed = (uint64_t)hebb_get_int(setup->plan.job->root, "seed");
    HebbEngine *engine = hebb_engine_create(&setup->plan, &setup->partition, &setup->team);
    hebb_engine_set_wiring_seed(engine, hebb_plan_wiring_seed(&setup->plan, seed));
    hebb_engine_restart(engine, seed);
    return engine;
}

/* The first cell of a tile whose weights add up to more than the limit, or -1. A graded spike carries at most
 * 1, in millionths, so within the limit an input stays below 2^63. */
static int find_overloaded(const HebbSynapseTable *table, int64_t *sum) {
    int64_t sums[HEBB_TILE_CELLS] = {0}; /* a table has under 2^32 weights, each of at most 2^31 */
    for (uint32_t b = 0; b < table->block_count; b++) {
        const HebbBlockView view = hebb_block_view(table, &table->blocks[b]);
        for (uint32_t i = 0; i < view.synapse_count; i++)
            sums[view.synapses[i] & 255] += llabs(hebb_block_weight(view, i));
    }
    for (int i = 0; i < HEBB_TILE_CELLS; i++)
        if ((*sum = sums[i]) > (int64_t)HEBB_MAX_GRADED_INPUT * HEBB_ONE)
            return i;
    return -1;
}

HebbStatus hebb_check_graded_input(const HebbEngine *engine) {
    if (!engine->plan->model->graded)
        return HEBB_OK;
    int64_t own = INT64_MAX, sum = 0;
    for (int64_t tile = 0; engine->has_stored && tile < engine->tiles && own == INT64_MAX; tile++) {
        const int index = find_overloaded(&engine->tables[tile], &sum);
        if (index >= 0)
            own = hebb_tile_first_cell(engine->network, hebb_engine_tile(engine, tile)) + index;
    }
    /* Every rank fails, since only rank 0 knows the job's own lines. */
    const int64_t cell = -hebb_team_max(&engine->team, -own);
    if (cell == INT64_MAX)
        return HEBB_OK;
    return hebb_fail_at(hebb_get(engine->plan->job->root, "network")->place,
                        "the sizes of the weights into cell %" PRId64
                        " add up to %.0f, and the limit for the %s model is %.0f; use smaller weights",
                        cell, hebb_from_fixed(hebb_team_max(&engine->team, own == cell ? sum : 0)),
                        engine->plan->model->name, HEBB_MAX_GRADED_INPUT);
}

static HebbStatus keep_if_ok(HebbStatus status, HebbEngine **engine) {
    if (status == HEBB_OK)
        status = hebb_check_graded_input(*engine);
    if (status == HEBB_OK)
        return status;
    hebb_engine_free(*engine);
    *engine = NULL;
    return status;
}

static HebbStatus check_trained(const HebbJob *job, const HebbCheckpointHeader *trained,
                                const HebbNode *from) {
    if (trained->kind != HEBB_CHECKPOINT_OF_RUN ||
        trained->progress.step < hebb_get_int(trained->job->root, "steps"))
        return hebb_fail_at(from->place,
                            "start_from: %s is not a finished run with a final checkpoint; resume it first",
                            from->text);
    HebbNode *networks[2] = {hebb_node_copy(hebb_get(trained->job->root, "network")),
                             hebb_node_copy(hebb_get(job->root, "network"))};
    hebb_add_int(networks[0], "seed",
                 hebb_int_or(networks[0], "seed", hebb_get_int(trained->job->root, "seed")));
    HebbText keys = {0};
    hebb_print_differences(&keys, networks[0], networks[1], "network");
    const HebbStatus status =
        keys.length == 0
            ? HEBB_OK
            : hebb_fail_at(
                  from->place,
                  "start_from: the network differs from that of %s in %s; leave `network` out of this job",
                  from->text, keys.data);
    free(keys.data);
    hebb_node_free(networks[0]);
    hebb_node_free(networks[1]);
    return status;
}

static HebbStatus load_trained(HebbEngine *engine, const HebbNode *from) {
    HebbFolder folder = hebb_folder_at(&engine->team, from->text);
    const char *path = folder.files[HEBB_FILE_CHECKPOINT];
    HebbCheckpointHeader trained = {0};
    HebbStatus status =
        hebb_folder_has(&folder, HEBB_FILE_CHECKPOINT)
            ? hebb_checkpoint_read_header(&engine->team, path, &trained)
            : hebb_fail_at(
                  from->place,
                  "start_from: %s has no checkpoint; run its job with learning or a checkpoint group",
                  from->text);
    if (trained.job)
        status = check_trained(engine->plan->job, &trained, from);
    if (status == HEBB_OK)
        status = hebb_checkpoint_load(path, NULL, engine);
    hebb_checkpoint_header_free(&trained);
    hebb_folder_close(&folder);
    return status;
}

static HebbStatus build_wiring(HebbEngine *engine) {
    HebbBuilder builder = hebb_builder_begin(engine, engine->wiring_seed);
    const HebbStatus status = hebb_import_wiring(&builder);
    if (status == HEBB_OK)
        hebb_builder_finish(&builder);
    else
        hebb_builder_abandon(&builder);
    return status;
}

HebbStatus hebb_start_engine(const HebbSetup *setup, HebbEngine **engine) {
    const HebbNode *from = hebb_find(setup->plan.job->root, "start_from");
    *engine = NULL;
    if (setup->plan.unbuildable)
        return hebb_fail_at(setup->plan.job->root->place, "%s", setup->plan.unbuildable);
    *engine = create_engine(setup);
    HebbStatus status = hebb_import_spikes(*engine);
    if (status == HEBB_OK)
        status = from ? load_trained(*engine, from) : build_wiring(*engine);
    return keep_if_ok(status, engine);
}

HebbStatus hebb_load_engine(const HebbSetup *setup, const char *path, const HebbCheckpointHeader *header,
                            HebbEngine **engine) {
    *engine = create_engine(setup);
    return keep_if_ok(hebb_checkpoint_load(path, header, *engine), engine);
}

HebbStatus hebb_use_checkpoint(const HebbFolder *folder, bool tidies, HebbCheckpointUser use, void *context,
                               bool *found) {
    HebbFaults faults = {0};
    HebbStatus status = HEBB_OK;
    bool is_damaged = true;
    *found = false;
    for (HebbFile file = HEBB_FILE_CHECKPOINT; file <= HEBB_FILE_PREVIOUS && is_damaged; file++) {
        if (!hebb_folder_has(folder, file))
            continue;
        *found = true;
        HebbCheckpointHeader header;
        status = hebb_checkpoint_read_header(&folder->team, folder->files[file], &header);
        if (status == HEBB_OK)
            status = use(context, folder->files[file], &header, &is_damaged);
        hebb_checkpoint_header_free(&header);
        is_damaged = is_damaged && status == HEBB_BAD_INPUT;
        if (is_damaged)
            hebb_faults_add(&faults, status);
    }
    if (status == HEBB_OK && faults.count > 0) {
        hebb_warn("%s; using %s instead", faults.text.data, folder->files[HEBB_FILE_PREVIOUS]);
        if (tidies)
            status = hebb_folder_move(folder, HEBB_FILE_CHECKPOINT, HEBB_FILE_REFUSED);
    } else if (is_damaged && faults.count > 0) {
        status = hebb_fail(HEBB_BAD_INPUT,
                           "%s\n%s: no checkpoint here can be used; restore one, or start again with --force",
                           faults.text.data, folder->path);
    }
    free(faults.text.data);
    return status;
}

typedef struct {
    HebbSettings settings;
    HebbJob **job;
} JobRequest;

static HebbStatus take_job(void *context, const char *path, HebbCheckpointHeader *header, bool *is_damaged) {
    const JobRequest *request = context;
    char *text = hebb_print_job(header->job->root);
    const HebbStatus status = hebb_job_parse(text, path, request->settings, request->job);
    free(text);
    *is_damaged = false;
    return status;
}

HebbStatus hebb_load_folder_job(const HebbFolder *folder, HebbSettings settings, HebbJob **job) {
    *job = NULL;
    if (hebb_folder_has(folder, HEBB_FILE_JOB))
        return hebb_job_load(&folder->team, folder->files[HEBB_FILE_JOB], settings, job);
    bool found;
    const HebbStatus status =
        hebb_use_checkpoint(folder, false, take_job, &(JobRequest){settings, job}, &found);
    return found ? status
                 : hebb_fail(HEBB_BAD_INPUT,
                             "%s: found no run here to go on from; give the folder that followed -o",
                             folder->path);
}

HebbStatus hebb_claim_for_job(HebbFolder *folder, const HebbJob *job, bool is_study, HebbStartMode mode,
                              bool *resumes) {
    HebbStatus status = hebb_folder_claim(folder);
    *resumes = status == HEBB_OK && mode != HEBB_START_FORCE && hebb_folder_holds_run(folder);
    if (!*resumes)
        return status;
    if (mode == HEBB_START_NEW)
        return hebb_fail(HEBB_BAD_INPUT,
                         "%s: a run already exists in this folder; add --resume to go on with it or --force "
                         "to replace it, or choose another",
                         folder->path);
    HebbJob *before;
    status = hebb_load_folder_job(folder, (HebbSettings){0}, &before);
    if (before)
        status = hebb_job_check_resumable(before, job, is_study, folder->path);
    hebb_job_free(before);
    return status;
}

HebbStatus hebb_begin_in_folder(const HebbFolder *folder, const HebbJob *job, bool clears) {
    char *text = hebb_print_job(job->root);
    HebbStatus status = clears ? hebb_folder_clear(folder) : HEBB_OK;
    if (status == HEBB_OK)
        status = hebb_folder_write(folder, HEBB_FILE_JOB, text);
    hebb_folder_remove(folder, HEBB_FILE_STOPPED);
    free(text);
    return status;
}
