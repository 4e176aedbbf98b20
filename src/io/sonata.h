/* Writes SONATA, as libsonata reads it. All calls are collective. */
#pragma once

#include "engine/engine.h"
#include "io/h5.h"

#define HEBB_SONATA_SPIKES "/spikes/cells"

/* The root attributes of any SONATA file. */
void hebb_sonata_mark(const HebbH5 *file);

/* Empty datasets for the recorder to append to. */
void hebb_sonata_create_spikes(const HebbH5 *file, double most_spikes);
void hebb_sonata_create_report(const HebbH5 *file, const char *name, const HebbRanges *cells,
                               double most_frames);

/* Brings a report's time span into line with its frames. */
void hebb_sonata_update_report(const HebbH5 *file, const char *name);

/* Writes the cells of some primitives, and every synapse into them, ordered by target and then by source.
 * Fails, with none of them written, if the disk lacks the room. */
HebbStatus hebb_sonata_write_network(const HebbH5 *file, HebbEngine *engine, HebbRange primitives);

/* About what that takes. */
double hebb_sonata_network_bytes(const HebbNetwork *network, int64_t primitives);
