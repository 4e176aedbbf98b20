#include "study/sweep.h"

#include <math.h>
#include <string.h>

#include "config/keys.h"
#include "config/parse.h"

enum { MAX_POINTS = 100000 };

/* Checks that a study may vary this key, and adds it to the list of those that it already varies. */
static HebbStatus claim_key(const HebbNode *key, HebbNode *varied) {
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

static HebbStatus claim_keys(const HebbNode *keys, HebbNode *varied) {
    HebbStatus status = HEBB_OK;
    for (int64_t i = 0; i < hebb_item_count(keys) && status == HEBB_OK; i++)
        status = claim_key(hebb_item(keys, i), varied);
    return status;
}

/* Rounded so that 0.1 + 2 * 0.1 is 0.3. */
static double evenly_spaced(double from, double step, int64_t index) {
    const double value = from + (double)index * step;
    return fabs(value) < 1e5 ? round(value * 1e10) / 1e10 : value;
}

static HebbStatus read_axis(const HebbNode *given, HebbNode *varied, HebbAxis *axis) {
    const HebbNode *keys = hebb_get(given, "key"), *listed = hebb_find(given, "values");
    const int range_keys = !!hebb_find(given, "from") + !!hebb_find(given, "to") + !!hebb_find(given, "step");
    const int64_t key_count = hebb_item_count(keys);
    const HebbStatus status = claim_keys(keys, varied);
    if (status != HEBB_OK)
        return status;
    if (range_keys != (listed ? 0 : 3))
        return hebb_fail_at(given->place, "a sweep needs either values, or all of from, to and step");
    const double from = hebb_real_or(given, "from", 0), step = hebb_real_or(given, "step", 0);
    const double spaced = listed ? 0 : floor((hebb_get_real(given, "to") - from) / step + 1e-9) + 1;
    if (spaced > MAX_POINTS)
        return hebb_fail_at(given->place,
                            "this sweep has more than %d values, which is the limit; use a larger step",
                            MAX_POINTS);
    *axis = (HebbAxis){keys, listed, given->place,
                       from, step,   listed ? hebb_item_count(listed) : (int64_t)fmax(spaced, 0)};
    for (int64_t i = 0; i < hebb_item_count(listed); i++) {
        const HebbNode *item = hebb_item(listed, i);
        if (key_count > 1 && item->kind == HEBB_NODE_LIST && item->count != key_count)
            return hebb_fail_at(item->place, "this point needs one value for each of the %lld keys",
                                (long long)key_count);
    }
    if (axis->count == 0 || key_count == 0)
        return hebb_fail_at(given->place, "this sweep is empty; give it a key and at least one value");
    return HEBB_OK;
}

HebbStatus hebb_sweep_read(const HebbJob *job, HebbSweep *sweep) {
    return hebb_sweep_read_list(job, hebb_find(job->root, "trials.sweep"), sweep);
}

HebbStatus hebb_sweep_read_list(const HebbJob *job, const HebbNode *list, HebbSweep *sweep) {
    HebbFaults faults = {0};
    const int64_t count = hebb_item_count(list);
    *sweep = (HebbSweep){hebb_allocate(count, sizeof(HebbAxis)), count, 1, job->root->place};
    if (list && list->count == 0)
        return hebb_fail_at(list->place, "the sweep is empty; give it a key and its values, or remove it");
    HebbNode *varied = hebb_node_new(HEBB_NODE_LIST, job->root->place);
    for (int64_t i = 0; list && i < count; i++)
        if (hebb_faults_add(&faults, read_axis(list->children[i], varied, &sweep->axes[i])))
            sweep->points = hebb_min(sweep->points * sweep->axes[i].count, MAX_POINTS + 1);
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
    free(sweep->axes);
}

HebbNode *hebb_sweep_point(const HebbSweep *sweep, int64_t point) {
    HebbNode *chosen = hebb_node_new(HEBB_NODE_GROUP, sweep->place);
    for (int64_t i = 0, stride = sweep->points; i < sweep->axis_count; i++) {
        const HebbAxis *axis = &sweep->axes[i];
        stride /= axis->count;
        const int64_t index = point / stride % axis->count, keys = hebb_item_count(axis->keys);
        const HebbNode *item = axis->listed ? hebb_item(axis->listed, index) : NULL;
        for (int64_t key = 0; key < keys; key++) {
            const char *path = hebb_item(axis->keys, key)->text;
            if (item)
                hebb_node_add(chosen, path, hebb_node_copy(keys > 1 ? hebb_item(item, key) : item));
            else
                hebb_add_real(chosen, path, evenly_spaced(axis->from, axis->step, index))->place =
                    axis->place;
        }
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

static HebbStatus read_gene(const HebbNode *given, HebbNode *varied, HebbGene *gene) {
    const HebbNode *name = hebb_get(given, "key"), *also = hebb_find(given, "also"),
                   *step = hebb_find(given, "step");
    HebbStatus status = claim_key(name, varied);
    if (status == HEBB_OK)
        status = claim_keys(also, varied);
    if (status != HEBB_OK)
        return status;
    if (strcmp(name->text, "seed") == 0)
        return hebb_fail_at(name->place, "seed cannot be a gene, since each generation has its own; "
                                         "to search over networks, use network.seed");
    const HebbKeyType type = hebb_key_find(name->text)->type;
    if (type != HEBB_KEY_INT && type != HEBB_KEY_REAL && type != HEBB_KEY_FIXED && type != HEBB_KEY_WEIGHT &&
        type != HEBB_KEY_DRAWN)
        return hebb_fail_at(name->place, "%s is not a number, so it cannot be a gene; sweep it instead",
                            name->text);
    *gene = (HebbGene){name, also, hebb_get_real(given, "from"),
                       step                   ? step->number.real
                       : type == HEBB_KEY_INT ? 1
                                              : 1e-6,
                       0};
    const double values = floor((hebb_get_real(given, "to") - gene->from) / gene->step + 1e-6) + 1;
    if (values < 2)
        return hebb_fail_at(given->place,
                            "the gene %s has an empty range; make `to` at least one step above `from`",
                            name->text);
    gene->values = (int64_t)fmin(values, 0x1p62);
    return HEBB_OK;
}

HebbStatus hebb_genes_read(const HebbJob *job, HebbGenes *genes) {
    const HebbNode *list = hebb_get(job->root, "evolve.genes");
    HebbFaults faults = {0};
    *genes = (HebbGenes){hebb_allocate(list->count, sizeof(HebbGene)), list->count};
    if (list->count == 0)
        return hebb_fail_at(list->place, "evolve.genes is empty; list at least one gene");
    HebbNode *varied = hebb_node_new(HEBB_NODE_LIST, list->place);
    for (int64_t i = 0; i < list->count; i++)
        hebb_faults_add(&faults, read_gene(list->children[i], varied, &genes->genes[i]));
    hebb_node_free(varied);
    return hebb_faults_finish(&faults);
}

double hebb_gene_value(const HebbGene *gene, int64_t index) {
    return evenly_spaced(gene->from, gene->step, index);
}

HebbNode *hebb_genome_values(const HebbGenes *genes, const double *genome) {
    HebbNode *values = hebb_node_new(HEBB_NODE_GROUP, (HebbPlace){0});
    for (int64_t i = 0; i < genes->count; i++) {
        const HebbNode *key = genes->genes[i].key, *also = genes->genes[i].also;
        values->place = key->place;
        hebb_add_real(values, key->text, genome[i]);
        for (int64_t j = 0; j < hebb_item_count(also); j++)
            hebb_add_real(values, hebb_item(also, j)->text, genome[i]);
    }
    return values;
}

void hebb_genome_breed(const HebbGenes *genes, HebbRandom *random, const double *const *elite, int64_t index,
                       int64_t population, double *genome) {
    const int64_t elite_count = hebb_elite_count(population);
    const bool is_random = !elite || index >= population - elite_count, is_elite = index < elite_count,
               is_cross = index >= population / 2;
    const int64_t first = is_elite ? index : hebb_random_below(random, elite_count);
    const int64_t second = (first + 1 + hebb_random_below(random, elite_count - 1)) % elite_count;
    const int64_t redrawn = is_elite || is_cross ? -1 : hebb_random_below(random, genes->count);
    for (int64_t i = 0; i < genes->count; i++) {
        if (is_random || i == redrawn)
            genome[i] = hebb_gene_value(&genes->genes[i], hebb_random_below(random, genes->genes[i].values));
        else
            genome[i] = elite[is_cross && hebb_random_below(random, 2) ? second : first][i];
    }
}

double hebb_genome_r_squared(const HebbGenes *genes, const double *a, const double *b) {
    double x = 0, y = 0, xx = 0, yy = 0, xy = 0;
    for (int64_t i = 0; i < genes->count; i++) {
        const HebbGene *gene = &genes->genes[i];
        const double range = gene->step * (double)(gene->values - 1), u = (a[i] - gene->from) / range,
                     v = (b[i] - gene->from) / range;
        x += u;
        y += v;
        xx += u * u;
        yy += v * v;
        xy += u * v;
    }
    const double n = (double)genes->count, covariance = n * xy - x * y,
                 variances = (n * xx - x * x) * (n * yy - y * y);
    return variances > 1e-18 ? fmin(1, covariance * covariance / variances) : NAN;
}
