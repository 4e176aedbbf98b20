#include "config/job.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "config/keys.h"
#include "config/print.h"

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

HebbStatus hebb_job_index_names(HebbJob *job) {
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
                                strchr(name, '-') ? "a range of numbers"
                                : *name > '9'     ? "all the primitives"
                                                  : "a number");
        job->names[job->name_count++] = (HebbName){name, i};
    }
    qsort(job->names, (size_t)job->name_count, sizeof *job->names, compare_names);
    for (int64_t i = 1; i < job->name_count; i++)
        if (compare_names(&job->names[i - 1], &job->names[i]) == 0)
            return hebb_fail_at(names->place, "two primitives are named \"%s\"; rename one",
                                job->names[i].name);
    return HEBB_OK;
}

void hebb_job_free(HebbJob *job) {
    if (!job)
        return;
    hebb_node_free(job->root);
    free(job->names);
    free(job->populations);
    free(job);
}

const char *hebb_job_kind_name(HebbJobKind kind) {
    return (const char *[]){"run", "trials", "evolve"}[kind];
}

int64_t hebb_job_find_name(const HebbJob *job, const char *name) {
    if (!name || job->name_count == 0)
        return -1;
    const HebbName *found = bsearch(&(HebbName){.name = name}, job->names, (size_t)job->name_count,
                                    sizeof *job->names, compare_names);
    return found ? found->primitive : -1;
}

const HebbPopulationSize *hebb_job_find_population(const HebbJob *job, const char *name) {
    for (int p = 0; name && p < job->population_count; p++)
        if (strcmp(job->populations[p].name, name) == 0)
            return &job->populations[p];
    return NULL;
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
    if (job->has_populations && node->text && !strchr("0123456789", *node->text))
        return hebb_fail_at(node->place,
                            "no population or primitive is named \"%.60s\"%s; use a name from "
                            "network.populations, such as \"%s\"",
                            node->text, spelling_hint(node->text), job->populations->name);
    char *written = hebb_print_value(node), *suggestion = hebb_job_suggest_name(job, node->text);
    const HebbStatus status =
        hebb_fail_at(node->place, "primitive %.60s does not exist%s; use a number from 0 to %" PRId64 "%s%s",
                     written, spelling_hint(node->text), job->primitives - 1,
                     node->text ? ", or a name from network.names" : "", suggestion);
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
        const HebbPopulationSize *population = hebb_job_find_population(job, item->text);
        int64_t first = 0, last = job->primitives - 1;
        if (item->text && strcasecmp(item->text, "all") == 0) {
            /* the whole range */
        } else if (population && hebb_job_find_name(job, item->text) < 0) {
            first = population->first_primitive;
            last = first + population->primitives - 1;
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

void hebb_periods_read(const HebbNode *list, HebbRanges *steps) {
    for (int64_t i = 0; i < (list ? list->count : 1); i++) {
        const HebbRange period = hebb_period_read(list ? list->children[i] : NULL);
        hebb_ranges_add(steps, period.first, period.end);
    }
    hebb_ranges_sort(steps);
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
