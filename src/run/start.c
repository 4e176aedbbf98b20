#include "run/start.h"

#include <string.h>

#include "config/print.h"
#include "io/import.h"
#include "network/links.h"
#include "run/report.h"

/* No result depends on the links, so a file that cannot be read here is left to the import to complain of. A
 * resume needs none. */
static void find_links(HebbPlan *plan) {
    if (plan->network.links || plan->network.primitives > HEBB_MOST_GRAPH_ENTRIES)
        return;
    HebbPrimitiveLinks *links =
        hebb_links_begin(&plan->network, hebb_plan_wiring_seed(plan, plan->job->seed));
    hebb_import_scan(plan, hebb_links_sink(links));
    hebb_links_finish(links);
    plan->network.links = links;
}

HebbStatus hebb_setup_partition(HebbSetup *setup, const HebbTeam *team, int ranks,
                                const HebbFolder *resumed) {
    hebb_domain_free(&setup->domain);
    if (ranks > 1 && team->rank == 0 && hebb_partition_method(setup->plan.job->partition.method)->keeps_table)
        find_links(&setup->plan);
    const HebbStatus status = hebb_domain_create(&setup->domain, &setup->plan.network, team, ranks);
    const char *path = resumed ? resumed->path : setup->plan.job->start_from.path;
    if (status != HEBB_OK || !path)
        return status;
    HebbFolder folder = hebb_folder_at(team, path);
    setup->saved = hebb_checkpoint_sizes(&folder, &setup->plan.network, &setup->domain.partition);
    hebb_folder_close(&folder);
    return HEBB_OK;
}

HebbStatus hebb_setup_create(HebbSetup *setup, const HebbJob *job, const HebbTeam *team,
                             const HebbFolder *resumed) {
    *setup = (HebbSetup){0};
    HebbStatus status = hebb_team_agree(team, hebb_plan_read(job, &setup->plan));
    if (status == HEBB_OK && !resumed)
        status = hebb_import_size(&setup->plan, team, &setup->input_spikes);
    return status == HEBB_OK ? hebb_setup_partition(setup, team, team->ranks, resumed) : status;
}

void hebb_setup_free(HebbSetup *setup) {
    hebb_domain_free(&setup->domain);
    hebb_links_free(setup->plan.network.links);
    hebb_plan_free(&setup->plan);
}

static HebbStatus keep_if_ok(HebbStatus status, HebbEngine **engine) {
    if (status != HEBB_OK) {
        hebb_engine_free(*engine);
        *engine = NULL;
    }
    return status;
}

static HebbStatus check_trained(const HebbJob *job, const HebbCheckpointHeader *trained) {
    if (trained->kind == HEBB_RUN && trained->progress.step >= trained->job->steps)
        return hebb_job_check_same_network(trained->job, job);
    return hebb_fail_at(job->start_from.place,
                        "start_from: %s is not a finished run with a final checkpoint; resume it first",
                        job->start_from.path);
}

static HebbStatus load_trained(HebbEngine *engine, const HebbJob *job) {
    const HebbInputFile *from = &job->start_from;
    const HebbTeam *team = &hebb_engine_domain(engine)->team;
    HebbFolder folder = hebb_folder_at(team, from->path);
    const char *path = folder.files[HEBB_FILE_CHECKPOINT];
    HebbCheckpointHeader trained = {0};
    HebbStatus status =
        hebb_folder_has(&folder, HEBB_FILE_CHECKPOINT)
            ? hebb_checkpoint_read_header(team, path, &trained)
            : hebb_fail_at(
                  from->place,
                  "start_from: %s has no checkpoint; run its job with learning or a checkpoint group",
                  from->path);
    if (trained.job)
        status = check_trained(job, &trained);
    if (status == HEBB_OK)
        status = hebb_checkpoint_load(path, NULL, engine);
    hebb_checkpoint_header_free(&trained);
    hebb_folder_close(&folder);
    return status;
}

HebbStatus hebb_start_engine(const HebbSetup *setup, HebbEngine **engine) {
    const HebbPlan *plan = &setup->plan;
    const uint64_t wiring_seed = hebb_plan_wiring_seed(plan, plan->job->seed);
    *engine = NULL;
    if (plan->synapses.unbuildable)
        return hebb_fail_at(plan->job->root->place, "%s", plan->synapses.unbuildable);
    *engine = hebb_engine_create(plan, &setup->domain, wiring_seed);
    HebbStatus status = hebb_import_spikes(*engine);
    if (status == HEBB_OK)
        status = plan->job->start_from.path ? load_trained(*engine, plan->job)
                                            : hebb_import_wiring(*engine, wiring_seed);
    return keep_if_ok(status, engine);
}

HebbStatus hebb_load_engine(const HebbSetup *setup, const char *path, const HebbCheckpointHeader *header,
                            HebbEngine **engine) {
    *engine = hebb_engine_create(&setup->plan, &setup->domain,
                                 hebb_plan_wiring_seed(&setup->plan, setup->plan.job->seed));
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
    if (hebb_folder_refuse_sweep(folder) != HEBB_OK)
        return HEBB_BAD_INPUT;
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

HebbStatus hebb_claim_for_job(HebbFolder *folder, const HebbJob *job, HebbJobKind kind, HebbStartMode mode,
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
        status = hebb_job_check_resumable(before, job, kind != HEBB_RUN, folder->path);
    hebb_job_free(before);
    return status == HEBB_OK ? hebb_report_check_kind(folder, hebb_job_kind_name(kind)) : status;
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
