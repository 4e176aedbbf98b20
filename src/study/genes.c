#include "study/genes.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "config/key_table.h"
#include "study/sweep.h"

static HebbStatus read_gene(const HebbNode *given, HebbNode *varied, HebbGene *gene) {
    const HebbNode *name = hebb_get(given, "key"), *also = hebb_find(given, "also"),
                   *step = hebb_find(given, "step");
    HebbStatus status = hebb_claim_varied_key(name, varied);
    for (int64_t i = 0; i < hebb_item_count(also) && status == HEBB_OK; i++)
        status = hebb_claim_varied_key(hebb_item(also, i), varied);
    if (status != HEBB_OK)
        return status;
    if (strcmp(name->text, "seed") == 0)
        return hebb_fail_at(name->place, "seed cannot be a gene, since each generation has its own; "
                                         "to search over networks, use network.seed");
    const HebbKeyType type = hebb_key_find(name->text)->type;
    if (type != HEBB_KEY_INT && type != HEBB_KEY_REAL && type != HEBB_KEY_FIXED && type != HEBB_KEY_WEIGHT)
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
    return hebb_evenly_spaced(gene->from, gene->step, index);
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
