#include "config/change.h"

#include <inttypes.h>
#include <string.h>

#include "config/keys.h"
#include "config/parse.h"
#include "config/print.h"
#include "config/times.h"

/* Leaves of a group of cell keys just the model. */
static void keep_model(HebbNode *holder) {
    const HebbNode *model = hebb_find(holder, "cell.model");
    if (model)
        hebb_node_add(holder, "cell", hebb_node_copy(model));
}

/* A copy of the keys that decide which cells and synapses there are, and which rank owns them. */
static HebbNode *lasting_keys(const HebbJob *job) {
    static const char *const of_job[] = {"seed",     "steps",    "stimuli", "spontaneous", "lesions",
                                         "learning", "training", "record",  "checkpoint"};
    static const char *const of_projection[] = {"periods", "learning", "short_term", "normalise"};
    HebbNode *root = hebb_node_copy(job->root), *populations = hebb_find(root, "network.populations"),
             *projections = hebb_find(root, "network.projections");
    hebb_default_int(hebb_find(root, "network"), "seed", (int64_t)job->seed);
    for (size_t i = 0; i < HEBB_COUNT(of_job); i++)
        hebb_node_remove(root, of_job[i]);
    keep_model(root);
    for (int64_t p = 0; populations && p < populations->count; p++)
        keep_model(populations->children[p]);
    for (int64_t p = 0; projections && p < projections->count; p++)
        for (size_t i = 0; i < HEBB_COUNT(of_projection); i++)
            hebb_node_remove(projections->children[p], of_projection[i]);
    return root;
}

static HebbStatus check_change(const HebbJob *before, const HebbJob *now) {
    HebbNode *old = lasting_keys(before), *new = lasting_keys(now);
    HebbText keys = {0};
    hebb_print_differences(&keys, old, new, "");
    const HebbStatus status =
        keys.length == 0
            ? HEBB_OK
            : hebb_fail(
                  HEBB_BAD_INPUT,
                  "%.2000s cannot change once the network is built; change only stimuli, learning, periods, "
                  "lesions, cell parameters, recording, seed or steps, or start a new simulation",
                  keys.data);
    free(keys.data);
    hebb_node_free(old);
    hebb_node_free(new);
    return status;
}

HebbStatus hebb_job_change(const HebbJob *job, HebbNode *edited, HebbSettings settings, HebbJob **changed) {
    HebbFaults faults = {0};
    *changed = NULL;
    for (int i = 0; i < settings.count; i++)
        hebb_faults_add(&faults, hebb_apply_setting(edited, settings.items[i]));
    HebbStatus status = hebb_faults_finish(&faults);
    if (status != HEBB_OK) {
        hebb_node_free(edited);
        return status;
    }
    if (!hebb_are_same_settings(hebb_find(edited, "seed"), hebb_find(job->root, "seed")))
        hebb_default_int(hebb_find(edited, "network"), "seed", (int64_t)job->seed);
    status = hebb_job_derive(edited, changed);
    if (status == HEBB_OK && (status = check_change(job, *changed)) != HEBB_OK) {
        hebb_job_free(*changed);
        *changed = NULL;
    }
    return status;
}

HebbStatus hebb_job_read_stimulus(const HebbJob *job, const char *text, int64_t step, HebbNode **stimulus) {
    HebbNode *given, *list = NULL;
    *stimulus = NULL;
    HebbStatus status = hebb_parse_keys(text, "stimulate", &given);
    if (status != HEBB_OK)
        return status;
    if (!hebb_find(given, "start_ms"))
        hebb_default_int(given, "start", step);
    HebbNode *root = hebb_job_edit_without(job, hebb_find(job->root, "stimuli"));
    hebb_node_add(hebb_add_list(root, "stimuli"), NULL, given);
    status = hebb_times_to_steps(root);
    if (status == HEBB_OK)
        status = hebb_keys_complete(root);
    if (status == HEBB_OK)
        status = hebb_resolve_member(root, "stimuli", &list);
    if (status == HEBB_OK && hebb_get_int(list, "0.start") < step)
        status = hebb_fail(HEBB_BAD_INPUT,
                           "stimulate: step %" PRId64 " is over; give a start of %" PRId64
                           " or more, or leave it out",
                           hebb_get_int(list, "0.start"), step);
    if (status == HEBB_OK)
        *stimulus = hebb_node_copy(list->children[0]);
    hebb_node_free(list);
    hebb_node_free(root);
    return status;
}

/* They are checked as those of a lesion, which has no others that must be given. */
HebbStatus hebb_job_read_cells(const char *text, const char *name, HebbNode **cells) {
    HebbNode *given, *list = NULL;
    *cells = NULL;
    HebbStatus status = hebb_parse_keys(text, name, &given);
    if (status != HEBB_OK)
        return status;
    HebbNode *root = hebb_node_new(HEBB_NODE_GROUP, given->place);
    hebb_node_add(root, "lesions", given);
    if (given->count > !!hebb_find(given, "primitives") + !!hebb_find(given, "cells") +
                           !!hebb_find(given, "ids") + !!hebb_find(given, "rectangle"))
        status =
            hebb_fail(HEBB_BAD_INPUT,
                      "%s: \"%.100s\" has another key; choose cells by primitives, cells, ids or rectangle",
                      name, text);
    if (status == HEBB_OK)
        status = hebb_resolve_member(root, "lesions", &list);
    if (status == HEBB_OK)
        *cells = hebb_node_copy(list->children[0]);
    hebb_node_free(list);
    hebb_node_free(root);
    return status;
}
