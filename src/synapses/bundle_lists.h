/* A bundle's synapses by the tile that they end on: for exports, and for checkpoints. docs/formats.md gives
 * the layout. */
#pragma once

#include "synapses/builder.h"
#include "synapses/bundle.h"

/* Many threads may call these three at once. The first call gives a bundle of rows its columns. */
void hebb_bundles_list(const HebbSynapses *synapses, int64_t local_tile, HebbSink sink);
void hebb_bundle_list(const HebbSynapses *synapses, int set, int64_t local_tile, HebbSink sink); /* of one */

/* The same for one bundle, with the state of each synapse's row, or NULL. */
typedef void (*HebbSynapseVisitor)(void *context, const HebbSynapse *synapse, const HebbRowState *state);
void hebb_bundle_visit(const HebbSynapses *synapses, const HebbBundle *bundle, int64_t local_tile,
                       HebbSynapseVisitor visit, void *context);

/* Those of the bundles that cannot be drawn again. Returns the number of words, and only counts if `words` is
 * NULL. */
int64_t hebb_bundles_pack(const HebbSynapses *synapses, int64_t local_tile, uint32_t *words);

/* It checks all that it is given. */
bool hebb_bundles_unpack(HebbBuilder *builder, int64_t local_tile, const uint32_t *words, int64_t length);
