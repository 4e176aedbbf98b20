/* SONATA's index from each node at one end of an edge population to the runs of its edges. */
#pragma once

#include "io/h5.h"

enum { HEBB_INDEX_ROW_BYTES = 16 }; /* for each node, and for each run */

/* Makes the index `name` from a column of ids that is in the file. `nodes` is the size of their population.
 * Fails if the disk lacks the room. Collective.
 *
 * A rank holds a count for its share of the nodes, and as many of their runs as fit an eighth of its memory,
 * or $HEBBSIM_INDEX_BYTES. If they do not all fit, it goes through the edges more often. */
HebbStatus hebb_edge_index_write(const HebbH5 *file, const char *population, const char *column,
                                 const char *name, int64_t nodes);
