#include "config/job.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "base/files.h"
#include "base/memory.h"
#include "config/compounds.h"
#include "config/idle_keys.h"
#include "config/key_table.h"
#include "config/limits.h"
#include "config/names.h"
#include "config/parse.h"
#include "config/print.h"
#include "config/resolve.h"

static int compare_names(const void *a, const void *b) {
    return strcmp(((const HebbName *)a)->name, ((const HebbName *)b)->name);
}

/* Reads "7" or "2-9". */
static bool parse_run(const char *text, int64_t *first, int64_t *last) {
    static const char digits[] = "0123456789";
    const size_t length = strspn(text, digits);
    const char *second = text[length] == '-' ? text + length + 1 : text;
    *first = strtoll(text, NULL, 10);
    *last = strtoll(second, NULL, 10);
    return length > 0 && *second && !second[strspn(second, digits)];
}

static HebbStatus index_names(HebbJob *job) {
    const HebbNode *names = job->labels = hebb_find(job->root, "network.names");
    if (!names)
        return HEBB_OK;
    if (names->kind != HEBB_NODE_LIST || names->count > job->primitives)
        return hebb_fail_at(
            names->place, "network.names must be a list of at most %" PRId64 " names, one for each primitive",
            job->primitives);
    job->names = hebb_allocate(names->count, sizeof *job->names);
    for (int64_t i = 0, first, last; i < names->count; i++) {
        const char *name = names->children[i]->text;
        const HebbPlace place = names->children[i]->place;
        if (!name || !*name)
            return hebb_fail_at(place, "name %" PRId64 " must be text in quotes, and not empty", i);
        if (strcasecmp(name, "all") == 0 || parse_run(name, &first, &last))
            return hebb_fail_at(place, "the name \"%.60s\" would be read as %s; add a letter to it", name,
                                strchr(name, '-') ? "a range of numbers" : *name > '9' ? "all the primitives" : "a number");
        job->names[job->name_count++] = (HebbName){name, i};
    }
    qsort(job->names, (size_t)job->name_count, sizeof *job->names, compare_names);
    for (int64_t i = 1; i < job->name_count; i++)
        if (compare_names(&job->names[i - 1], &job->names[i]) == 0)
            return hebb_fail_at(names->place, "two primitives are named \"%s\"; rename one",
                                job->names[i].name);
    return HEBB_OK;
}

/* A job with `start_from` takes its network from that run's job, and its cell unless it has its own. */
static HebbStatus inherit_network(HebbNode *given) {
    const HebbNode *from = hebb_find(given, "start_from");
    if (!from || from->kind != HEBB_NODE_STRING || hebb_find(given, "network.wiring"))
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
    job->step_ms = 10;
    job->seed = (uint64_t)hebb_get_int(root, "seed");
    job->start_from = hebb_input_file_read(root, "start_from");
    job->checkpoint.is_given = checkpoint;
    job->checkpoint.full_wiring = hebb_int_or(checkpoint, "full_wiring", false);
    job->checkpoint.every_steps = hebb_int_or(checkpoint, "every_steps", 0);
    job->checkpoint.every_minutes = hebb_real_or(checkpoint, "every_minutes", 0);
    job->checkpoint.stop_after_minutes = hebb_real_or(checkpoint, "stop_after_minutes", 0);
    job->partition.method = method->text;
    job->partition.place = method->place;
    job->partition.may_share_trials = !hebb_is(root, "partition.share", "network");
    job->partition.prefers_trials = hebb_is(root, "partition.share", "trials");
    job->trials.count = hebb_int_or(root, "trials.count", 0);
    job->trials.networks = hebb_int_or(root, "trials.networks", 0);
}

/* Frees `given`. */
static HebbStatus build(HebbNode *given, HebbSettings settings, bool was_resolved, HebbJob **result) {
    HebbFaults faults = {0};
    for (int i = 0; i < settings.count; i++)
        hebb_faults_add(&faults, hebb_apply_setting(given, settings.items[i]));
    HebbStatus status = hebb_faults_finish(&faults);
    if (status == HEBB_OK)
        status = inherit_network(given);
    if (status == HEBB_OK)
        status = hebb_keys_complete(given);
    if (status == HEBB_OK && hebb_names_are_wanted(given))
        status = hebb_names_complete(given, was_resolved);

    HebbJob *job = hebb_allocate(1, sizeof *job);
    if (status == HEBB_OK)
        status = hebb_resolve(given, was_resolved, &job->root);
    if (status == HEBB_OK) {
        job->primitives = hebb_get_int(job->root, "network.primitives");
        status = index_names(job);
    }
    if (status == HEBB_OK)
        status = hebb_compounds_resolve(job);
    if (status == HEBB_OK)
        status = fit_steps_to_training(job->root, hebb_find(given, "steps"));
    hebb_node_free(given);
    if (status == HEBB_OK)
        read_settings(job);
    else
        hebb_job_free(job);
    *result = status == HEBB_OK ? job : NULL;
    return status;
}

HebbStatus hebb_job_parse(const char *text, const char *name, HebbSettings settings, HebbJob **job) {
    HebbNode *given;
    *job = NULL;
    const HebbStatus status = hebb_parse_text(text, strlen(text), name, &given);
    return status == HEBB_OK ? build(given, settings, false, job) : status;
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
    return build(edited, (HebbSettings){0}, true, job);
}

HebbStatus hebb_job_load(const HebbTeam *team, const char *path, HebbSettings settings, HebbJob **job) {
    HebbStatus status = HEBB_OK;
    *job = NULL;
    if (team->rank == 0) {
        HebbNode *given;
        status = hebb_parse_file(path, &given);
        if (status == HEBB_OK)
            status = build(given, settings, false, job);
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

void hebb_job_free(HebbJob *job) {
    if (!job)
        return;
    hebb_node_free(job->root);
    free(job->names);
    free(job);
}

const char *hebb_job_kind_name(HebbJobKind kind) {
    return (const char *[]){"run", "trials", "evolve"}[kind];
}

int64_t hebb_job_find_name(const HebbJob *job, const char *name) {
    if (job->name_count == 0)
        return -1;
    const HebbName *found = bsearch(&(HebbName){.name = name}, job->names, (size_t)job->name_count,
                                    sizeof *job->names, compare_names);
    return found ? found->primitive : -1;
}

char *hebb_job_label(const HebbJob *job, int64_t primitive) {
    if (primitive >= job->name_count)
        return hebb_format("%" PRId64, primitive);
    return hebb_copy_string(job->labels->children[primitive]->text);
}

char *hebb_job_suggest_name(const HebbJob *job, const char *name) {
    enum { MOST_COMPARED = 5000 }; /* a job may have as many faults as names */
    const char *nearest = NULL;
    int least = name && strlen(name) > 3 ? 2 : 1;
    for (int64_t i = 0; name && i < hebb_min(job->name_count, MOST_COMPARED); i++) {
        const int distance = hebb_edit_distance(job->names[i].name, name);
        if (distance < least) {
            least = distance;
            nearest = job->names[i].name;
        }
    }
    return nearest ? hebb_format("; did you mean \"%.60s\"?", nearest) : hebb_copy_string("");
}

/* Why a name may look right and yet not be found. */
static const char *spelling_hint(const char *name) {
    const char *hint = "";
    for (int length; name && *name; name += length) {
        length = hebb_utf8_length(name);
        if (length == 0)
            return " (it is not valid UTF-8; save the file as UTF-8)";
        if (length > 1)
            hint = " (an accent may be one character or two; copy the name from network.names)";
    }
    return hint;
}

static HebbStatus fail_primitive(const HebbJob *job, const HebbNode *node) {
    char *written = hebb_print_value(node), *suggestion = hebb_job_suggest_name(job, node->text);
    const HebbStatus status = hebb_fail_at(
        node->place, "primitive %.60s does not exist%s; use a number from 0 to %" PRId64 "%s%s", written,
        spelling_hint(node->text), job->primitives - 1, node->text ? ", or a name from network.names" : "", suggestion);
    free(suggestion);
    free(written);
    return status;
}

HebbStatus hebb_job_primitive(const HebbJob *job, const HebbNode *node, int64_t *primitive) {
    *primitive = -1;
    if (node->text)
        *primitive = hebb_job_find_name(job, node->text);
    else if (node->kind == HEBB_NODE_NUMBER && node->number.is_whole)
        *primitive = node->number.whole;
    return *primitive >= 0 && *primitive < job->primitives ? HEBB_OK : fail_primitive(job, node);
}

HebbStatus hebb_job_select(const HebbJob *job, const HebbNode *node, HebbRanges *primitives) {
    HebbStatus status = HEBB_OK;
    for (int64_t i = 0; i < hebb_item_count(node) && status == HEBB_OK; i++) {
        const HebbNode *item = hebb_item(node, i);
        int64_t first = 0, last = job->primitives - 1;
        if (item->text && strcasecmp(item->text, "all") == 0) {
            /* the whole range */
        } else if (item->text && parse_run(item->text, &first, &last)) {
            if (first > last || last >= job->primitives)
                status = fail_primitive(job, item);
        } else {
            status = hebb_job_primitive(job, item, &first);
            last = first;
        }
        if (status == HEBB_OK)
            hebb_ranges_add(primitives, first, last + 1);
    }
    hebb_ranges_sort(primitives);
    return status;
}

HebbStatus hebb_job_check_resumable(const HebbJob *before, const HebbJob *now, bool is_study,
                                    const char *folder) {
    HebbNode *trees[2] = {hebb_node_copy(before->root), hebb_node_copy(now->root)};
    for (int i = 0; i < 2; i++) {
        if (!is_study)
            hebb_node_remove(trees[i], "steps");
        hebb_node_remove(trees[i], "partition");
        hebb_node_remove(trees[i], "checkpoint");
    }
    HebbText keys = {0};
    hebb_print_differences(&keys, trees[0], trees[1], "");
    HebbStatus status = HEBB_OK;
    if (keys.length > 0)
        status = hebb_fail(HEBB_BAD_INPUT,
                           "%s: the job differs from this run's in %s; a resume may change only %spartition "
                           "and checkpoint, so use another folder",
                           folder, keys.data, is_study ? "" : "steps, ");
    free(keys.data);
    hebb_node_free(trees[0]);
    hebb_node_free(trees[1]);
    return status;
}

HebbRange hebb_period_read(const HebbNode *given) {
    const int64_t first = hebb_int_or(given, "start", 0);
    return (HebbRange){.first = first, .end = first + hebb_int_or(given, "steps", INT64_MAX / 2)};
}

HebbStatus hebb_job_check_same_network(const HebbJob *trained, const HebbJob *job) {
    HebbNode *network = hebb_node_copy(hebb_get(trained->root, "network"));
    hebb_default_int(network, "seed", (int64_t)trained->seed);
    HebbText keys = {0};
    hebb_print_differences(&keys, network, hebb_get(job->root, "network"), "network");
    const HebbStatus status =
        keys.length == 0
            ? HEBB_OK
            : hebb_fail_at(
                  job->start_from.place,
                  "start_from: the network differs from that of %s in %s; leave `network` out of this job",
                  job->start_from.path, keys.data);
    free(keys.data);
    hebb_node_free(network);
    return status;
}
