/* The synapses that end on one rank: generated, stored, or a model's pathway. builder.h fills them, routes.h
 * says where spikes must go, kernel.h delivers them, and learning.h changes the weights. */
#pragma once

#include "synapses/plan.h"

/* With no stored wiring yet. The plan and the domain must outlive them. */
HebbSynapses *hebb_synapses_create(const HebbSynapsePlan *plan, const HebbDomain *domain, uint64_t seed);
void hebb_synapses_free(HebbSynapses *synapses);

/* Keeps a copy of the weights, and goes back to that copy. */
void hebb_synapses_keep(HebbSynapses *synapses);
void hebb_synapses_revert(HebbSynapses *synapses);

/* Whether tiles gather any input, and so look spikes up by tile, or may come to as they learn. */
bool hebb_synapses_gather(const HebbSynapses *synapses);

uint64_t hebb_synapses_seed(const HebbSynapses *synapses);
const void *hebb_synapses_pathway(const HebbSynapses *synapses); /* its state; NULL if there is none */
double hebb_synapses_events(const HebbSynapses *synapses);       /* so far: see HebbInputSums */
const HebbStorage *hebb_synapses_storage(const HebbSynapses *synapses);

/* Two masks for a tile of this rank: its inhibitory cells, and the cells that the generator would link to
 * themselves. They are drawn when first needed, so that resting tiles cost nothing. */
const uint64_t *hebb_synapses_signs(const HebbSynapses *synapses, int64_t local_tile, int64_t tile);

/* Gives every synapse into a tile of this rank, with its present weight. Many threads may call it at once,
 * each with its own number. */
void hebb_synapses_list(const HebbSynapses *synapses, int thread, int64_t local_tile, HebbSink sink);

/* The stored synapses into a tile, as the 32-bit words of a checkpoint of the given format version. The first
 * returns their number, and only counts if `words` is NULL. The second checks all that it is given. */
int64_t hebb_synapses_pack(const HebbSynapses *synapses, int64_t local_tile, uint32_t *words);
bool hebb_synapses_unpack(HebbSynapses *synapses, int64_t local_tile, const uint32_t *words, int64_t length,
                          int64_t version);
