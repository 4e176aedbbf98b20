/* Writes SONATA, as libsonata reads it. All calls are collective. */
#pragma once

#include "engine/engine.h"
#include "io/h5.h"

/* The datasets in /spikes/POPULATION. */
#define HEBB_SONATA_TIMES "/timestamps"
#define HEBB_SONATA_IDS "/node_ids"

/* The root attributes of any SONATA file. */
void hebb_sonata_mark(const HebbH5 *file);

/* Writes the cells of some primitives, and every synapse into them, ordered by target and then by source.
 * Fails, with none of them written, if the disk lacks the room. */
HebbStatus hebb_sonata_write_network(const HebbH5 *file, HebbEngine *engine, HebbRange primitives);

/* About what that takes. */
double hebb_sonata_network_bytes(const HebbNetwork *network, int64_t primitives);
