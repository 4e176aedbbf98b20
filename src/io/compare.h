/* Finds the first recorded difference between two results files. For one process, in bounded memory. */
#pragma once

#include "config/node.h"
#include "io/summary.h"

typedef struct {
    HebbH5 file;
    char *kind;
    HebbNode *job;
    int64_t length;             /* the steps of a run, or the rows of a study's table */
    HebbSavedPopulations saved; /* of a run */
    uint64_t digest;
} HebbCompared;

/* `path` is a folder or a results file. Call hebb_compared_close even after a failure. */
HebbStatus hebb_compared_open(const char *path, HebbCompared *compared);
void hebb_compared_close(HebbCompared *compared);

typedef struct {
    int64_t position;                 /* the step, or the row of a study; -1 if nothing differs */
    int64_t primitive, cell;          /* -1 where the recording does not say */
    const HebbPopulation *population; /* of that cell, in the first file */
    char quantity[128];
    double values[2];
} HebbDifference;

/* Compares whatever two files of one kind have both recorded, as far as both go. */
HebbStatus hebb_compare(const HebbCompared pair[2], HebbDifference *first);
