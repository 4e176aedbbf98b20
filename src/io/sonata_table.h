/* A population of nodes or of edges that is being written: datasets of one length under one group. All calls
 * that take a table are collective. */
#pragma once

#include "io/sonata.h"

enum { HEBB_NODE_BYTES = 1 + 1 + 8 + 8 + 8 + 1, HEBB_EDGE_BYTES = 1 + 1 + 8 + 8 + 8 + 8 + 8 };

typedef struct {
    const HebbH5 *file;
    char *group;
    int64_t rows;
} HebbSonataTable;

void hebb_sonata_add_column(const HebbSonataTable *table, const char *name, hid_t type);

/* Writes some rows of a column, from values of the type that it was added with. */
void hebb_sonata_fill(const HebbSonataTable *table, const char *name, hid_t type, int64_t first,
                      int64_t count, const void *values);

/* SONATA's bookkeeping for a population with one group: each row's type, its group, which is 0, and its own
 * number. `kind` is "node" or "edge". The second call overwrites `types`. */
void hebb_sonata_add_bookkeeping(const HebbSonataTable *table, const char *kind, int64_t type_count);
void hebb_sonata_fill_bookkeeping(const HebbSonataTable *table, const char *kind, int64_t type_count,
                                  int64_t first, int64_t count, int64_t *types);

/* Fails if the disk lacks room for that many more bytes. */
HebbStatus hebb_sonata_reserve(const HebbH5 *file, double bytes);

/* Those of a population's cells that are in some primitives. It is empty if there are none. */
HebbRange hebb_sonata_cells(const HebbNetwork *network, const HebbPopulation *population,
                            HebbRange primitives);

HebbStatus hebb_sonata_write_nodes(const HebbH5 *file, HebbEngine *engine, int population,
                                   HebbRange primitives);
HebbStatus hebb_sonata_write_edges(const HebbH5 *file, HebbEngine *engine, int64_t index,
                                   HebbRange primitives);
