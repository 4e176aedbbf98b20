/* The interface of a learning rule. After each step on which learning is on, it changes the weights of one
 * block at a time. Its file is named learning_*.c, is built once for each instruction set, and must give the
 * same result on each. */
#pragma once

#include "base/isa.h"
#include "synapses/table.h"

/* Whose total weight a rule limits, if anyone's. See totals.h. */
typedef enum { HEBB_NO_TOTAL, HEBB_SENDER_TOTAL, HEBB_RECEIVER_TOTAL } HebbLimit;

/* The sum of the sizes of a cell's weights that learn, in millionths, and what the rule makes of it. Each is
 * for its excitatory synapses, and then for its inhibitory ones. */
typedef struct {
    int64_t by_sign[2];
} HebbTotal;

typedef struct {
    float by_sign[2];
} HebbGain;

/* What happened on one step, at the two ends of a block. */
typedef struct {
    const void *parameters;
    int32_t rate;                                         /* in millionths */
    uint64_t pre[HEBB_TILE_WORDS], post[HEBB_TILE_WORDS]; /* the senders and the receivers that fired */
    bool is_within_one;                                   /* see HebbBlock */
    uint8_t *codes; /* scratch space: a byte for each of the block's synapses, and 64 more */
    HebbAhead *ahead;
    const HebbGain *gains; /* under a limit: of each sender that fired, or else of each receiver */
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

    /* For a rule that limits a total; it cannot be `by_receiver`. Before any weight of the step changes, the
     * first adds a block's weights to the totals of its senders that `fired`, or else of all its receivers.
     */
    HebbLimit limits;
    void (*add_sizes)(HebbBlockView block, const uint64_t *fired, HebbTotal *totals);
    HebbGain (*weigh)(const void *parameters, HebbTotal total);
} HebbLearningRule;
