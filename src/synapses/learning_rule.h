/* The interface of a learning rule. After each step on which learning is on, it changes the weights of one
 * block at a time. Its file is named learning_*.c, is built once for each instruction set, and must give the
 * same result on each. */
#pragma once

#include "base/isa.h"
#include "synapses/table.h"

/* What happened on one step, at the two ends of a block. */
typedef struct {
    const void *parameters;
    int32_t rate;                                         /* in millionths */
    uint64_t pre[HEBB_TILE_WORDS], post[HEBB_TILE_WORDS]; /* the senders and the receivers that fired */
    bool is_within_one;                                   /* see HebbBlock */
    uint8_t *codes; /* scratch space: a byte for each of the block's synapses, and 64 more */
    HebbAhead *ahead;
} HebbLearningStep;

typedef struct HebbLearningRule {
    const char *name;
    /* It changes only synapses whose receiver has fired; or else only those whose sender has. Other blocks
     * are passed over, and generated ones are not even stored. */
    bool by_receiver;
    int version_1_kind; /* the number that it had in checkpoints of format version 1, if any */
    size_t parameter_bytes;
    HebbStatus (*configure)(const HebbNode *learning, void *parameters); /* optional: reads keys of its own */
    void (*learn)(HebbBlockView block, const HebbLearningStep *step);
} HebbLearningRule;
