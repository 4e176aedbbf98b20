/* The genes of a search, and the thesis's way of breeding them. A genome is one double for each gene. */
#pragma once

#include "base/random.h"
#include "config/job.h"

typedef struct {
    const HebbNode *key, *also;
    double from, step;
    int64_t values; /* from, from + step, ... */
} HebbGene;

typedef struct {
    HebbGene *genes;
    int64_t count;
} HebbGenes;

/* The caller frees genes->genes, even after a failure. */
HebbStatus hebb_genes_read(const HebbJob *job, HebbGenes *genes);

double hebb_gene_value(const HebbGene *gene, int64_t index);

/* A new group with a member for each key that the genome sets. */
HebbNode *hebb_genome_values(const HebbGenes *genes, const double *genome);

/* Member `index` of a generation. `elite` is the best of the generation before, best first, or NULL in the
 * first. In order, a generation is that elite; copies of it with one gene redrawn; uniform crosses; random
 * members. */
void hebb_genome_breed(const HebbGenes *genes, HebbRandom *random, const double *const *elite, int64_t index,
                       int64_t population, double *genome);

static inline int64_t hebb_elite_count(int64_t population) {
    return population / 10;
}

/* The squared correlation between two genomes, each gene taken as a share of its range. NaN if it has none.
 */
double hebb_genome_r_squared(const HebbGenes *genes, const double *a, const double *b);
