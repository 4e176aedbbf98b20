#include "run/export.h"

#include <string.h>
#include <unistd.h>

#include "base/files.h"
#include "config/print.h"
#include "io/shared_files.h"
#include "io/sonata.h"
#include "io/sonata_circuit.h"
#include "parallel/watchdog.h"
#include "run/sizing.h"

#define EXPORT_FORMAT "hebbsim-export"

typedef struct {
    HebbSetup setup;
    HebbEngine *engine;
} Source;

static HebbStatus read_part(const HebbJob *job, const char *text, HebbSonataPart *part) {
    const HebbNode node = {
        .kind = HEBB_NODE_STRING, .place.file = "--primitives", .text = (char *)(text ? text : "all")};
    HebbRanges chosen = {0};
    const HebbStatus status = hebb_job_select(job, &node, &chosen);
    if (status == HEBB_OK)
        *part = (HebbSonataPart){chosen.ranges[0], hebb_ranges_size(&chosen) == job->primitives};
    hebb_ranges_free(&chosen);
    return status;
}

static bool is_export(const char *path) {
    HebbH5 file;
    const bool is_ours =
        hebb_h5_open(NULL, path, false, &file) == HEBB_OK && hebb_h5_format_version(&file, EXPORT_FORMAT) > 0;
    hebb_h5_close(&file);
    return is_ours;
}

static HebbStatus check_output(const HebbExport *request, const HebbFolder *source, double bytes) {
    const char *path = request->output;
    bool is_input = hebb_is_same_file(path, request->source) && !hebb_is_folder(path);
    for (size_t i = 0; i < HEBB_COUNT(source->files); i++)
        is_input |= hebb_is_same_file(path, source->files[i]);
    if (is_input)
        return hebb_fail(HEBB_BAD_INPUT, "%s: this file is part of what is exported; give -o another name",
                         path);
    if (hebb_is_folder(path))
        return hebb_fail(HEBB_BAD_INPUT, "%s: this is a folder; give -o the name of a file", path);
    if (hebb_exists(path) && !request->replaces)
        return hebb_fail(HEBB_BAD_INPUT, "%s: %s already exists; add --force to replace it", path,
                         is_export(path) ? "an export of this name" : "this file");
    char *folder = hebb_folder_of(path);
    HebbStatus status = hebb_make_folder(folder);
    if (status == HEBB_OK && access(folder, W_OK) != 0)
        status = hebb_fail(HEBB_BAD_INPUT, "%s: cannot write in this folder; choose another", folder);
    if (status == HEBB_OK && bytes > hebb_free_space(folder))
        status = hebb_fail(HEBB_BAD_INPUT,
                           "%s: the export is too large for the disk: it takes about %s, and %s is free; "
                           "export a part with --primitives A-B",
                           path, hebb_show_bytes(bytes).text, hebb_show_bytes(hebb_free_space(folder)).text);
    free(folder);
    return status;
}

static HebbStatus load_source(void *context, const char *path, HebbCheckpointHeader *header,
                              bool *is_damaged) {
    Source *source = context;
    *is_damaged = header->kind == HEBB_RUN;
    if (!*is_damaged)
        return hebb_fail(HEBB_BAD_INPUT, "%s: a study has no one network; export its job file instead", path);
    HebbStatus status = hebb_job_check_resumable(header->job, source->setup.plan.job, false, path);
    if (status == HEBB_OK)
        status = hebb_load_engine(&source->setup, path, header, &source->engine);
    if (status != HEBB_OK || !hebb_learns(&source->setup.plan.synapses))
        return status;
    if (header->progress.step < header->job->steps)
        hebb_warn("the run is not complete; these are its weights after %s steps",
                  hebb_show_count(header->progress.step).text);
    hebb_engine_settle(source->engine);
    return status;
}

static HebbStatus write_file(HebbEngine *engine, const char *path, HebbSonataPart part) {
    const HebbTeam *team = &hebb_engine_domain(engine)->team;
    char *partial = hebb_partial_begin(team, path),
         *job_text = hebb_print_job(hebb_engine_plan(engine)->job->root);
    HebbH5 file;
    HebbStatus status = hebb_h5_create(team, partial, &file);
    if (status == HEBB_OK) {
        hebb_h5_put_format(&file, EXPORT_FORMAT, 1);
        hebb_h5_put_text(&file, "/job", job_text);
        status = hebb_sonata_write_network(&file, engine, part);
        hebb_h5_close(&file);
    }
    free(job_text);
    return hebb_partial_finish(team, status, partial, path, NULL);
}

HebbStatus hebb_export(const HebbTeam *team, const HebbExport *request) {
    HebbFolder folder = hebb_folder_at(team, request->source);
    const bool is_run = hebb_team_max(team, team->rank == 0 && hebb_is_folder(request->source));
    HebbJob *job = NULL;
    Source source = {0};
    HebbSonataPart part = {0};
    bool found = is_run && (hebb_folder_has(&folder, HEBB_FILE_CHECKPOINT) ||
                            hebb_folder_has(&folder, HEBB_FILE_PREVIOUS));
    HebbStatus status = is_run ? hebb_load_folder_job(&folder, request->settings, &job)
                               : hebb_job_load(team, request->source, request->settings, &job);
    if (status == HEBB_OK)
        status = read_part(job, request->primitives, &part);
    if (status == HEBB_OK)
        status = hebb_setup_create(&source.setup, job, team, found ? &folder : NULL);
    const HebbPlan *plan = &source.setup.plan;
    if (status == HEBB_OK)
        status = hebb_team_agree(
            team, team->rank == 0
                      ? check_output(request, &folder, hebb_sonata_network_bytes(&plan->network, part))
                      : HEBB_OK);
    char *destination = hebb_folder_of(request->output);
    if (status == HEBB_OK)
        status = hebb_require_shared_folder(team, destination);
    if (status == HEBB_OK && team->ranks > 1)
        hebb_watchdog_use(destination);
    free(destination);
    /* Generated wiring is exported without touching any cell's state. */
    if (status == HEBB_OK && (source.setup.saved.bytes > 0 || found || plan->network.stored_synapses > 0))
        status = hebb_check_memory(&source.setup, NULL, &(double){0});
    if (status == HEBB_OK && is_run && !found && hebb_learns(&plan->synapses))
        status = hebb_fail(HEBB_BAD_INPUT,
                           "%s: the run has no checkpoint yet, and so no learned weights; resume it first",
                           folder.path);
    if (status == HEBB_OK)
        status = found ? hebb_use_checkpoint(&folder, false, load_source, &source, &found)
                       : hebb_start_engine(&source.setup, &source.engine);
    if (status == HEBB_OK)
        status = write_file(source.engine, request->output, part);
    if (status == HEBB_OK && part.has_indices)
        status = hebb_team_agree(
            team,
            team->rank == 0 ? hebb_circuit_files_write(plan, request->output, request->replaces) : HEBB_OK);
    hebb_engine_free(source.engine);
    hebb_setup_free(&source.setup);
    hebb_job_free(job);
    hebb_folder_close(&folder);
    return status;
}
