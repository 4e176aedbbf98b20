/* The keys that a study varies. A sweep takes every combination of their values, with the first key varying
 * slowest. */
#pragma once

#include "base/random.h"
#include "config/job.h"

/* Keys that vary together: over listed values, or else over evenly spaced ones. */
typedef struct {
    const HebbNode *keys, *listed;
    HebbPlace place;
    double from, step;
    int64_t count;
} HebbAxis;

typedef struct {
    HebbAxis *axes;
    int64_t axis_count, points;
    HebbPlace place;
} HebbSweep;

/* With no trials.sweep, there is one point. Call hebb_sweep_free even after a failure. */
HebbStatus hebb_sweep_read(const HebbJob *job, HebbSweep *sweep);
void hebb_sweep_free(HebbSweep *sweep);

/* As hebb_sweep_read, for another list of axes. */
HebbStatus hebb_sweep_read_list(const HebbJob *job, const HebbNode *list, HebbSweep *sweep);

/* A new group, with a member for each key of the sweep. */
HebbNode *hebb_sweep_point(const HebbSweep *sweep, int64_t point);

/* A copy of the job's tree with such a group's values in place, no sweep, and just one case unless
 * `case_index` is -1. */
HebbStatus hebb_job_with_values(const HebbJob *job, const HebbNode *values, int64_t case_index,
                                HebbNode **edited);

/* The genes of a search, and the thesis's way of breeding them. A genome is one double for each gene. */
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

/* The squared correlation between two genomes, each gene taken as a share of its range.
 * NaN if it has none. */
double hebb_genome_r_squared(const HebbGenes *genes, const double *a, const double *b);
