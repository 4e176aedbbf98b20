/* Makes a job from text or from a tree. */
#include <string.h>

#include "base/files.h"
#include "base/fixed.h"
#include "base/memory.h"
#include "config/compounds.h"
#include "config/idle_keys.h"
#include "config/keys.h"
#include "config/limits.h"
#include "config/names.h"
#include "config/parse.h"
#include "config/populations.h"
#include "config/print.h"
#include "config/swept_paths.h"
#include "config/times.h"

/* A job with `start_from` takes its network from that run's job, and its cell unless it has its own. */
static HebbStatus inherit_network(HebbNode *given) {
    const HebbNode *from = hebb_find(given, "start_from");
    if (!from || from->kind != HEBB_NODE_STRING || hebb_find(given, "network.wiring") ||
        hebb_find(given, "network.populations"))
        return HEBB_OK;
    if (hebb_find(given, "network"))
        return hebb_fail_at(hebb_find(given, "network")->place,
                            "a job with start_from takes its network from that run; remove this group");
    char *folder = hebb_path_beside(from->place.line > 0 ? from->place.file : NULL, from->text);
    char *path = hebb_format("%s/" HEBB_JOB_FILE, folder);
    HebbNode *trained = NULL;
    HebbStatus status =
        hebb_exists(path)
            ? hebb_parse_file(path, &trained)
            : hebb_fail_at(from->place, "start_from: %s holds no run; run the training job first", folder);
    const HebbNode *cell = hebb_find(trained, "cell"), *network = hebb_find(trained, "network");
    if (cell && network && cell->kind == HEBB_NODE_GROUP && network->kind == HEBB_NODE_GROUP) {
        HebbNode *inherited = hebb_node_add(given, "network", hebb_node_copy(network));
        if (hebb_find(trained, "step_ms") && !hebb_find(given, "step_ms"))
            hebb_node_add(given, "step_ms", hebb_node_copy(hebb_find(trained, "step_ms")));
        HebbNode *own = hebb_find(given, "cell") ? hebb_find(given, "cell") : hebb_add_group(given, "cell");
        hebb_add_int(inherited, "seed", hebb_int_or(network, "seed", hebb_int_or(trained, "seed", 1)));
        for (int64_t i = 0; own->kind == HEBB_NODE_GROUP && i < cell->count; i++)
            if (!hebb_find(own, cell->children[i]->name))
                hebb_node_add(own, cell->children[i]->name, hebb_node_copy(cell->children[i]));
    } else if (status == HEBB_OK) {
        status = hebb_fail_at(from->place, "start_from: %s is not a resolved job", path);
    }
    hebb_node_free(trained);
    free(path);
    free(folder);
    return status;
}

static double count_presentations(const HebbNode *training) {
    const HebbNode *presentations = hebb_get(training, "presentations");
    double count = 0;
    for (int64_t i = 0; i < presentations->count; i++)
        count += hebb_get_real(presentations->children[i], "repeats");
    return count * hebb_get_real(training, "epochs");
}

static HebbStatus fit_steps_to_training(HebbNode *root, bool steps_given) {
    const HebbNode *training = hebb_find(root, "training");
    if (!training)
        return HEBB_OK;
    const double count = count_presentations(training);
    const double steps = count * hebb_get_real(training, "steps");
    if (count == 0 || count > HEBB_MAX_PRESENTATIONS || steps > HEBB_MAX_STEPS)
        return hebb_fail_at(training->place,
                            "training has %.0f presentations and %.0f steps; it needs from 1 to %.0f "
                            "presentations, and at most %.0f steps",
                            count, steps, HEBB_MAX_PRESENTATIONS, HEBB_MAX_STEPS);
    if (!steps_given)
        hebb_add_real(root, "steps", steps);
    return HEBB_OK;
}

static void read_settings(HebbJob *job) {
    const HebbNode *root = job->root, *checkpoint = hebb_find(root, "checkpoint"),
                   *method = hebb_get(root, "partition.method");
    job->kind = hebb_find(root, "evolve") ? HEBB_EVOLVE : hebb_find(root, "trials") ? HEBB_TRIALS : HEBB_RUN;
    job->steps = hebb_get_int(root, "steps");
    job->step_ms = hebb_real_or(root, "step_ms", HEBB_STEP_MS);
    job->seed = (uint64_t)hebb_get_int(root, "seed");
    job->start_from = hebb_input_file_read(root, "start_from");
    job->checkpoint.is_given = checkpoint;
    job->checkpoint.full_wiring = hebb_int_or(checkpoint, "full_wiring", false);
    job->checkpoint.every_steps = hebb_int_or(checkpoint, "every_steps", 0);
    job->checkpoint.every_minutes = hebb_real_or(checkpoint, "every_minutes", 0);
    job->checkpoint.stop_after_minutes = hebb_real_or(checkpoint, "stop_after_minutes", 0);
    job->partition.method = method->text;
    job->partition.balances =
        hebb_is(root, "partition.method", "block") && hebb_int_or(root, "partition.balance", true);
    job->partition.balance_steps = hebb_int_or(root, "partition.balance_steps", 0);
    job->partition.place = method->place;
    job->partition.may_share_trials = !hebb_is(root, "partition.share", "network");
    job->partition.prefers_trials = hebb_is(root, "partition.share", "trials");
    job->trials.count = hebb_int_or(root, "trials.count", 0);
    job->trials.networks = hebb_int_or(root, "trials.networks", 0);
}

/* Where a tree comes from. Only what a user has written gets warnings of idle keys. */
typedef enum { WRITTEN, RESOLVED, EDITED } Origin;

/* Frees `given`. */
static HebbStatus build(HebbNode *given, HebbSettings settings, Origin origin, HebbJob **result) {
    HebbFaults faults = {0};
    for (int i = 0; i < settings.count; i++)
        hebb_faults_add(&faults, hebb_apply_setting(given, settings.items[i]));
    HebbStatus status = hebb_faults_finish(&faults);
    HebbNode *written = origin == WRITTEN ? hebb_keys_as_written(given) : NULL;
    if (status == HEBB_OK)
        status = inherit_network(given);
    if (status == HEBB_OK)
        status = hebb_times_to_steps(given);
    if (status == HEBB_OK)
        status = hebb_keys_complete(given);
    if (status == HEBB_OK && hebb_names_are_wanted(given))
        status = hebb_names_complete(given, origin == EDITED);

    HebbJob *job = hebb_allocate(1, sizeof *job);
    if (status == HEBB_OK)
        status = hebb_resolve(given, origin == EDITED, &job->root);
    if (status == HEBB_OK)
        hebb_anchor_swept_paths(job->root);
    if (status == HEBB_OK)
        status = hebb_populations_read(job);
    if (status == HEBB_OK)
        status = hebb_job_index_names(job);
    if (status == HEBB_OK)
        status = hebb_compounds_resolve(job);
    if (status == HEBB_OK)
        status = fit_steps_to_training(job->root, hebb_find(given, "steps"));
    hebb_node_free(given);
    if (status == HEBB_OK)
        read_settings(job);
    else
        hebb_job_free(job);
    if (status == HEBB_OK && written)
        hebb_warn_of_idle_keys(job, written);
    hebb_node_free(written);
    *result = status == HEBB_OK ? job : NULL;
    return status;
}

HebbStatus hebb_job_parse(const char *text, const char *name, HebbSettings settings, HebbJob **job) {
    HebbNode *given;
    *job = NULL;
    const HebbStatus status = hebb_parse_text(text, strlen(text), name, &given);
    return status == HEBB_OK ? build(given, settings, RESOLVED, job) : status;
}

HebbNode *hebb_job_edit_without(const HebbJob *job, const HebbNode *left_out) {
    HebbNode *edited = hebb_node_new(HEBB_NODE_GROUP, job->root->place);
    for (int64_t i = 0; i < job->root->count; i++)
        if (job->root->children[i] != left_out)
            hebb_node_add(edited, job->root->children[i]->name, hebb_node_copy(job->root->children[i]));
    const HebbNode *training = hebb_find(edited, "training");
    if (training &&
        hebb_get_real(edited, "steps") == count_presentations(training) * hebb_get_real(training, "steps"))
        hebb_node_remove(edited, "steps");
    return edited;
}

HebbStatus hebb_job_derive(HebbNode *edited, HebbJob **job) {
    return build(edited, (HebbSettings){0}, EDITED, job);
}

HebbStatus hebb_job_load(const HebbTeam *team, const char *path, HebbSettings settings, HebbJob **job) {
    HebbStatus status = HEBB_OK;
    *job = NULL;
    if (team->rank == 0) {
        HebbNode *given;
        status = hebb_parse_file(path, &given);
        if (status == HEBB_OK)
            status =
                build(given, settings, strcmp(basename(path), HEBB_JOB_FILE) == 0 ? RESOLVED : WRITTEN, job);
    }
    status = hebb_team_agree(team, status);
    if (status != HEBB_OK || team->ranks == 1)
        return status;

    /* The others get the resolved text. Rank 0 keeps the user's own line numbers, and it is the one that
     * speaks. */
    char *text = *job ? hebb_print_job((*job)->root) : NULL;
    int64_t length = text ? (int64_t)strlen(text) : 0;
    hebb_team_share(team, &text, &length);
    if (team->rank != 0)
        status = hebb_job_parse(text, "the resolved job", (HebbSettings){0}, job);
    free(text);
    return hebb_team_agree(team, status);
}
