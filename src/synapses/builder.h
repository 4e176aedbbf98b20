/* Builds stored wiring. Any rank may add any synapse; each goes, in batches, to the rank that
 * owns its target, so that no rank ever holds more than its share. */
#pragma once

#include "parallel/alltoall.h"
#include "synapses/bundle_setup.h"

typedef struct {
    HebbSynapses *synapses;
    HebbSynapseList *lists; /* for each local tile; NULL until the first synapse for a block */
    int64_t *given;         /* by set: whether it comes from a checkpoint, and so is not drawn */
    HebbAlltoall alltoall;
    int64_t queued;
    bool has_guessed_blocks;

    /* The tiles of the last synapse, which the next often shares. */
    int64_t source_first, source_end, source_tile;
    int64_t target_first, target_end, target_local;
} HebbBuilder;

/* This clears the synapses. Between it and the last two, ranks may call hebb_builder_add any number of times,
 * but no other collective function. hebb_builder_pause ends such a stretch, and allows other collective calls
 * before the next. */
HebbBuilder hebb_builder_begin(HebbSynapses *synapses, uint64_t wiring_seed);
void hebb_builder_add(HebbBuilder *builder, const HebbSynapse *synapse);
void hebb_builder_pause(HebbBuilder *builder);

/* Chooses the form of imported wiring by the first synapses of its file, so that the rest go straight there.
 * hebb_builder_finish corrects a wrong guess. Call it at most once, in a pause. Collective. */
void hebb_builder_guess_form(HebbBuilder *builder);

/* For a checkpoint: says that it holds a set, and adds a synapse that ends on this rank, with its row's state
 * or NULL. */
void hebb_builder_expect(HebbBuilder *builder, int set);
void hebb_builder_keep(HebbBuilder *builder, const HebbSynapse *synapse, const HebbRowState *state);

/* Adds what the wiring rule and the projections draw, makes any lesion, and stores it all. Fails as bad input
 * if the input of a cell could overflow. Collective. */
HebbStatus hebb_builder_finish(HebbBuilder *builder);
void hebb_builder_abandon(HebbBuilder *builder);

/* The first and last steps of all that. One drops all stored wiring and learned weights, and sets the seed of
 * all the wiring. The other makes the synapses ready for use, and is collective. */
void hebb_synapses_clear(HebbSynapses *synapses, uint64_t seed);
HebbStatus hebb_synapses_connect(HebbSynapses *synapses);
