/* A CSV file of labelled examples, encoded as primitives. Each of the job's columns has a run of them, from
 * primitive 0 on, and the labels come last. */
#pragma once

#include "config/job.h"

typedef struct {
    int64_t count;
    int64_t *primitives; /* of each example in turn: those of its inputs, and then that of its label */
    int64_t *starts;     /* of each example there, and then the end */
    char **labels;       /* sorted */
    int64_t label_count, first_label;
} HebbExamples;

/* Reads the job's lessons.examples. Call hebb_examples_free even after a failure. */
HebbStatus hebb_examples_read(const HebbJob *job, HebbExamples *examples);
void hebb_examples_free(HebbExamples *examples);

/* An example's primitives, of which the last is its label's. */
static inline const int64_t *hebb_example(const HebbExamples *examples, int64_t index, int64_t *count) {
    *count = examples->starts[index + 1] - examples->starts[index];
    return examples->primitives + examples->starts[index];
}
