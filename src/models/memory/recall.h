/* The task of an associative memory: its patterns, the cue, and how near a state is to the cued pattern.
 * The pattern's cells are "correct" and all others "spurious". */
#pragma once

#include "config/node.h"

typedef struct {
    int64_t cells, patterns, size;
    int64_t correct, spurious; /* in the cue */
    bool seed_on;
} HebbRecall;

/* The job must have `memory`. Nothing below may be given a task that has not passed hebb_recall_check. */
HebbRecall hebb_recall_read(const HebbNode *root);
HebbStatus hebb_recall_check(const HebbNode *root);

/* A stored pattern's cells, in rising order. */
void hebb_recall_pattern(const HebbRecall *recall, uint64_t wiring_seed, int64_t pattern, int64_t *cells);

/* One block, to be freed through `target`. */
typedef struct {
    int64_t *target; /* the cued pattern */
    int64_t *cells, count;
} HebbCue;

HebbCue hebb_recall_cue(const HebbRecall *recall, uint64_t wiring_seed, uint64_t seed);

/* The information in one pattern. */
double hebb_recall_bits(const HebbRecall *recall);

/* The share of that information which a state holds: 1 if it is perfect, 0 if it is silent. */
double hebb_recall_quality(const HebbRecall *recall, double correct, double spurious);

/* Pearson's correlation of a state with the pattern; 0 if no cell fires, or all do. */
double hebb_recall_overlap(const HebbRecall *recall, double correct, double spurious);
