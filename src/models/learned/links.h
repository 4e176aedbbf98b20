/* The graph that the weights draw between primitives. Two are linked if each sends the other at least a share
 * of the excitatory weight that the other has within itself. */
#pragma once

#include "engine/engine.h"

typedef struct {
    int64_t (*pairs)[2]; /* sorted, and each in both directions */
    int64_t count;
} HebbPrimitiveLinks;

/* Every rank gets them all. Give `pairs` to free(). Collective. */
HebbPrimitiveLinks hebb_links_find(const HebbEngine *engine, double share);

/* Grows a link into a set of primitives that are all linked, taking the lowest first. Returns its size. */
int64_t hebb_links_grow(const HebbPrimitiveLinks *links, int64_t link, int64_t *members);
