#include "study/sweep.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "config/key_table.h"
#include "config/parse.h"

enum { MAX_POINTS = 100000 };

HebbStatus hebb_claim_varied_key(const HebbNode *key, HebbNode *varied) {
    static const char *const fixed[] = {"trials.count", "trials.sweep", "evolve", "checkpoint", "record"};
    if (!key->text)
        return hebb_fail_at(key->place, "give a key's path in quotes, such as \"cell.threshold\"");
    if (!hebb_key_find(key->text))
        return hebb_fail_at(key->place, "unknown key \"%s\"; \"hebbsim keys\" lists the keys", key->text);
    for (int64_t i = 0; i < varied->count; i++)
        if (strcmp(varied->children[i]->text, key->text) == 0)
            return hebb_fail_at(key->place, "%s is varied twice; keep one", key->text);
    hebb_node_add(varied, NULL, hebb_node_copy(key));
    bool is_fixed = strcmp(key->text, "trials") == 0 || strcmp(key->text, "trials.cases") == 0;
    for (size_t i = 0; i < HEBB_COUNT(fixed); i++)
        is_fixed |= strncmp(key->text, fixed[i], strlen(fixed[i])) == 0;
    return is_fixed ? hebb_fail_at(key->place, "%s cannot vary within a study; choose another key", key->text)
                    : HEBB_OK;
}

double hebb_evenly_spaced(double from, double step, int64_t index) {
    const double value = from + (double)index * step;
    return fabs(value) < 1e5 ? round(value * 1e10) / 1e10 : value;
}

static HebbStatus space_evenly(const HebbNode *given, HebbNode *values, int64_t keys) {
    const double from = hebb_get_real(given, "from"), step = hebb_get_real(given, "step");
    const double count = floor((hebb_get_real(given, "to") - from) / step + 1e-9) + 1;
    if (count > MAX_POINTS)
        return hebb_fail_at(given->place,
                            "this sweep has more than %d values, which is the limit; use a larger step",
                            MAX_POINTS);
    for (int64_t i = 0; (double)i < count; i++) {
        HebbNode *value = hebb_add_list(values, NULL);
        for (int64_t key = 0; key < keys; key++)
            hebb_add_real(value, NULL, hebb_evenly_spaced(from, step, i));
    }
    return HEBB_OK;
}

static HebbStatus copy_values(const HebbNode *listed, HebbNode *values, int64_t keys) {
    for (int64_t i = 0; i < hebb_item_count(listed); i++) {
        const HebbNode *item = hebb_item(listed, i);
        const bool one_for_each = keys > 1 && item->kind == HEBB_NODE_LIST;
        if (one_for_each && item->count != keys)
            return hebb_fail_at(item->place, "this point needs one value for each of the %lld keys",
                                (long long)keys);
        HebbNode *value = hebb_add_list(values, NULL);
        for (int64_t key = 0; key < keys; key++)
            hebb_node_add(value, NULL, hebb_node_copy(one_for_each ? item->children[key] : item));
    }
    return HEBB_OK;
}

static HebbStatus read_axis(const HebbNode *given, HebbNode *varied, HebbNode *axis) {
    const HebbNode *key = hebb_get(given, "key"), *listed = hebb_find(given, "values");
    const int range_keys = !!hebb_find(given, "from") + !!hebb_find(given, "to") + !!hebb_find(given, "step");
    HebbNode *keys = hebb_add_list(axis, "keys"), *values = hebb_add_list(axis, "values");
    HebbStatus status = HEBB_OK;
    for (int64_t i = 0; i < hebb_item_count(key) && status == HEBB_OK; i++)
        status = hebb_claim_varied_key(hebb_node_add(keys, NULL, hebb_node_copy(hebb_item(key, i))), varied);
    if (status != HEBB_OK)
        return status;
    if (range_keys != (listed ? 0 : 3))
        return hebb_fail_at(given->place, "a sweep needs either values, or all of from, to and step");
    values->place = given->place;
    status = listed ? copy_values(listed, values, keys->count) : space_evenly(given, values, keys->count);
    if (status == HEBB_OK && (values->count == 0 || keys->count == 0))
        return hebb_fail_at(given->place, "this sweep is empty; give it a key and at least one value");
    return status;
}

HebbStatus hebb_sweep_read(const HebbJob *job, HebbSweep *sweep) {
    const HebbNode *list = hebb_find(job->root, "trials.sweep");
    HebbFaults faults = {0};
    *sweep = (HebbSweep){hebb_node_new(HEBB_NODE_LIST, job->root->place), 1};
    if (list && list->count == 0)
        return hebb_fail_at(list->place, "the sweep is empty; give it a key and its values, or remove it");
    HebbNode *varied = hebb_node_new(HEBB_NODE_LIST, job->root->place);
    for (int64_t i = 0; list && i < list->count; i++) {
        HebbNode *axis = hebb_add_group(sweep->axes, NULL);
        if (hebb_faults_add(&faults, read_axis(list->children[i], varied, axis)))
            sweep->points = hebb_min(sweep->points * hebb_length(axis, "values"), MAX_POINTS + 1);
    }
    hebb_node_free(varied);
    if (list && sweep->points > MAX_POINTS)
        hebb_faults_add(
            &faults,
            hebb_fail_at(list->place,
                         "the sweep has more than %d points, which is the limit; split it into several jobs",
                         MAX_POINTS));
    return hebb_faults_finish(&faults);
}

void hebb_sweep_free(HebbSweep *sweep) {
    hebb_node_free(sweep->axes);
}

HebbNode *hebb_sweep_point(const HebbSweep *sweep, int64_t point) {
    HebbNode *chosen = hebb_node_new(HEBB_NODE_GROUP, sweep->axes->place);
    for (int64_t i = 0, stride = sweep->points; i < sweep->axes->count; i++) {
        const HebbNode *keys = hebb_get(sweep->axes->children[i], "keys"),
                       *values = hebb_get(sweep->axes->children[i], "values");
        stride /= values->count;
        for (int64_t key = 0; key < keys->count; key++)
            hebb_node_add(chosen, keys->children[key]->text,
                          hebb_node_copy(values->children[point / stride % values->count]->children[key]));
    }
    return chosen;
}

/* A copy of the job's tree, but for the sweep and any other case, whose copies would cost their number
 * squared. */
static HebbNode *copy_for_case(const HebbJob *job, int64_t case_index) {
    const HebbNode *trials = hebb_get(job->root, "trials");
    HebbNode *edited = hebb_job_edit_without(job, trials), *own = hebb_add_group(edited, "trials");
    own->place = trials->place;
    for (int64_t i = 0; i < trials->count; i++) {
        const HebbNode *member = trials->children[i];
        if (strcmp(member->name, "cases") == 0 && member->count > 0 && case_index >= 0)
            hebb_node_add(hebb_add_list(own, "cases"), NULL, hebb_node_copy(member->children[case_index]));
        else if (strcmp(member->name, "sweep") != 0)
            hebb_node_add(own, member->name, hebb_node_copy(member));
    }
    return edited;
}

/* The path of a key in such a copy, in a new string; NULL if the key is another case's. */
static char *path_in_case(const HebbJob *job, const char *path, int64_t case_index) {
    static const char cases[] = "trials.cases";
    char *rest = NULL;
    const int64_t index = strncmp(path, cases, strlen(cases)) == 0 && path[strlen(cases)]
                              ? strtoll(path + strlen(cases) + 1, &rest, 10)
                              : -1;
    if (case_index < 0 || index < 0 || index >= hebb_length(job->root, cases))
        return hebb_copy_string(path);
    return index == case_index ? hebb_format("%s[0%s", cases, rest) : NULL;
}

HebbStatus hebb_job_with_values(const HebbJob *job, const HebbNode *values, int64_t case_index,
                                HebbNode **edited) {
    HebbStatus status = HEBB_OK;
    *edited = copy_for_case(job, case_index);
    for (int64_t i = 0; i < values->count && status == HEBB_OK; i++) {
        char *path = path_in_case(job, values->children[i]->name, case_index);
        if (path)
            status = hebb_set_value(*edited, path, hebb_node_copy(values->children[i]));
        free(path);
    }
    if (status == HEBB_OK)
        return status;
    hebb_node_free(*edited);
    *edited = NULL;
    return status;
}
