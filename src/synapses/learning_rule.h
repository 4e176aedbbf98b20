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

/* One step of a panel (panels.h), whose weights must stay within -1..1. */
typedef struct {
    const void *parameters;
    int32_t rate;
    const struct HebbPanel *panel;
    int cells;
    const uint32_t *senders;             /* that fired, as the panel numbers them */
    uint64_t receivers[HEBB_TILE_WORDS]; /* that did */
    int64_t *input;                      /* the tile's, to add to */
} HebbPanelSweep;

/* Some of the synapses of a cell that has fired, in a set that is held in rows. */
typedef struct {
    const void *parameters;
    int32_t rate; /* in millionths */
    double unit;  /* what a weight of 1 is in `weights` */
    int count;
    double *weights;
    const bool *inhibitory;
    const float *traces; /* of the cell at the other end */
} HebbLearningRow;

/* A trace gains 1 with each spike, and decays with its time constant. With a constant of 0 it is 1 on the
 * step of a spike, and 0 otherwise. A sender's spike counts from when it arrives. */
typedef struct {
    double sender_ms, receiver_ms;
    double most_weight; /* the greatest size that the rule gives */
    bool inhibits;      /* every synapse is inhibitory, even at weight 0 */
} HebbLearningNeeds;

typedef struct HebbLearningRule {
    const char *name;
    /* It changes only synapses whose receiver has fired; or else only those whose sender has. Other blocks
     * are passed over, and generated ones are not even stored. */
    bool by_receiver;
    int version_1_kind; /* the number that it had in checkpoints of format version 1, if any */
    size_t parameter_bytes;
    HebbStatus (*configure)(const HebbNode *learning, void *parameters); /* optional: reads keys of its own */

    /* A rule has a form for blocks, for rows, or both; the two must then agree to the bit. */
    void (*learn)(HebbBlockView block, const HebbLearningStep *step);

    /* Optional, and faster for a busy tile: delivers, and learns the same. See panel_sweep.h. */
    void (*sweep_panel)(const HebbPanelSweep *sweep);

    /* For a rule of blocks that limits a total; it cannot be `by_receiver`. Before any weight of the step
     * changes, the first adds a block's weights to the totals of its senders that `fired`, or else of all its
     * receivers. */
    HebbLimit limits;
    void (*add_sizes)(HebbBlockView block, const uint64_t *fired, HebbTotal *totals);
    HebbGain (*weigh)(const void *parameters, HebbTotal total);

    /* For rows. `on_sender` acts when a spike has been delivered, and `on_receiver` when a cell has fired,
     * after that step's deliveries. Either may be NULL. If the rule is `simultaneous`, a receiver's spike
     * counts a step late, as a sender's does. */
    HebbLearningNeeds (*needs)(const void *parameters);
    void (*on_sender)(const HebbLearningRow *row);
    void (*on_receiver)(const HebbLearningRow *row);
    bool simultaneous;

    /* It has only `on_receiver`, with time constants of 0, and changes no weight whose trace is 0. Generated
     * wiring can then stay so as it learns: see corrections.h. */
    bool coincident;
} HebbLearningRule;
