/* The interface of a cell model. A model works on one tile of cells at a time, and knows nothing of ranks.
 *
 * On each step the engine calls `stimulate` for each stimulus that reaches the tile, then `fire`; it
 * exchanges the spikes; then it calls `integrate` with their summed weights. A model whose state is real has
 * one call, `advance`, in place of those two. Every file named cell_*.c is built once for each instruction
 * set, and must give the same result on each. */
#pragma once

#include "base/isa.h"
#include "config/node.h"
#include "parallel/team.h"

enum { HEBB_MAX_FIELDS = 8, HEBB_MODEL_SUMS = 4, HEBB_CELL_PADDING = 16 };

/* Sums over the whole network. Part of a checkpoint. */
typedef struct {
    int64_t spikes;                      /* of the latest step that has fired */
    int64_t fired[HEBB_MODEL_SUMS];      /* what `fire` added on that step */
    int64_t integrated[HEBB_MODEL_SUMS]; /* what the latest `integrate` added; see sums_before_firing */
} HebbSums;

typedef struct {
    const void *parameters;
    int32_t *state; /* field f of cell i is state[f * stride + i]; aligned to 64 bytes */
    int64_t stride;
    int cells, padded; /* `padded` is a multiple of HEBB_CELL_PADDING. The extra cells must never fire. */
    int64_t id, local, first_cell;
    int64_t local_cell;      /* the number of its first cell among the rank's cells of its population */
    int64_t population_cell; /* and among all the cells of its population */
    int population;
    int64_t step; /* for `integrate`, the step whose spikes these are */
    uint64_t seed, wiring_seed;
    const HebbSums *sums;
    int64_t *added;      /* HEBB_MODEL_SUMS values that the model may add to */
    int32_t *values;     /* for a graded model's `fire` to fill */
    const void *pathway; /* the state of the engine's pathway, if it has one */
} HebbTile;

/* What reaches a tile of real cells on one step. Each array has tile->padded values, aligned to 64 bytes, of
 * which the extra ones are 0. */
typedef struct {
    /* The sum of the arriving weights, by receptor. With two, the second has the inhibitory ones, and is 0 or
     * less. */
    const float *weights[2];
    const float *current; /* from stimuli; NULL if there is none */
} HebbRealInput;

/* A rank's part of one population, which may be none. */
typedef struct {
    const HebbTeam *team;
    const void *parameters; /* the population's own */
    int64_t step;
    const HebbTile *tiles; /* in rising order, without `added`, `wiring_seed` and `pathway` */
    int64_t tile_count;
    /* Gives the sums of the weights that arrive on this step, in millionths, for tile->padded cells. The
     * model must call it once for each tile, from any thread, with `pushed`. */
    void (*take_input)(const void *pushed, const HebbTile *tile, int64_t *input);
    const void *pushed;
} HebbCellChoice;

/* The values that a field can have. If both are 0, any will do. */
typedef struct {
    int32_t least, most;
} HebbBounds;

typedef struct HebbCellModel {
    const char *name;
    const char *schema; /* whose name and keys those are, such as "pynn"; NULL if hebbsim's own */

    /* The names of a cell's state variables, which are in millionths; NULL after the last. */
    const char *fields[HEBB_MAX_FIELDS];
    const char *units[HEBB_MAX_FIELDS]; /* of those, such as "mV"; NULL for a pure number */
    HebbBounds bounds[HEBB_MAX_FIELDS]; /* where arithmetic relies on them; a checkpoint is checked */
    size_t parameter_bytes;
    double default_strength; /* of a stimulus */

    bool rests;   /* with all its state 0 and no input, a tile stays so and is silent: the engine skips it */
    bool floored; /* an input of -1 or less leaves activity at 0, so inhibition need wake no tile */

    /* A spike carries two values in millionths, one for the sender's excitatory synapses and one for its
     * inhibitory ones. The input is then in millionths of millionths. Needs stored wiring. */
    bool graded;

    bool ignores_sums;       /* it reads no HebbSums, so ranks need not meet on every step */
    bool sums_before_firing; /* `fire` needs sums->integrated, which costs a reduction on each step */

    /* `cell` is the job's group with any variant laid over it; `root` is the whole job. `start` may read
     * lists in `cell`, so it must outlive the parameters. */
    HebbStatus (*configure)(const HebbNode *cell, const HebbNode *root, void *parameters);

    /* Optional: refuses parameters that do not suit a population of this size. */
    HebbStatus (*check_size)(const HebbNode *cell, const char *population, int64_t cells);

    void (*start)(const HebbTile *tile); /* optional, if it does not rest: the state before step 0 */
    void (*stimulate)(const HebbTile *tile, const uint64_t *cells, int32_t strength);

    /* In place of `integrate`, for a model that decides across its whole population, as which cells win. It
     * comes after `stimulate`, and leaves its outcome in the fields for `fire`. It is called outside the
     * threads, and may start its own. Such cells never rest. Collective. */
    void (*choose)(const HebbCellChoice *choice);

    /* Sets bits in the zeroed mask `fired`, and a graded model fills tile->values[2 * i] and [2 * i + 1] for
     * each cell i that fires. Returns whether any state is now other than 0. */
    bool (*fire)(const HebbTile *tile, uint64_t *fired);

    /* A model has one of these two. `input` has tile->padded sums, of which the extra ones are 0. The second
     * is faster, and its sums are saturated to 32 bits. */
    void (*integrate)(const HebbTile *tile, const int64_t *input);
    void (*integrate_narrow)(const HebbTile *tile, const int32_t *input);

    /* Or else a model is real: its fields are floats, and its weights are in any unit. This takes the cells
     * from the step before to tile->step, adds the input that arrives on it, and sets bits in the zeroed mask
     * `fired`. Step 0 has no step before. Such cells never rest, and their tiles have no `wiring_seed` or
     * `pathway` here. */
    void (*advance)(const HebbTile *tile, const HebbRealInput *input, uint64_t *fired);
    int receptors; /* of a real model: 1, 2, or 0 if it takes no input */

    /* Optional: fields after the named ones, which are not recorded, such as each cell's own parameters. A
     * population gets the most that any of its variants asks for. */
    int (*hidden_fields)(const void *parameters);

    /* Optional: the field in which each cell holds a key of `cell` as a float, or -1 if the cells share it.
     * Call `refresh` after writing to such a field. */
    int (*parameter_field)(const void *parameters, const char *name);
    void (*refresh)(const HebbTile *tile);
} HebbCellModel;
