/* Random connections between populations, generated at a cost that follows their number.
 *
 * A projection has one pool: a ring of places, of which the share `probability` are hits. Its receiving
 * population is cut into stretches, each a 32nd as long as the ring. For each stretch a sender has a window
 * on the ring, at a place hashed from the two, and connects to the cells that lie over hits. So any part of a
 * sender's targets is found at once, by any rank. Windows are shifted at random against each other, which
 * leaves each cell's senders independent. Results depend on all of this: it may not change once released. */
#pragma once

#include "network/projection.h"

#define HEBB_DENSE_WINDOWS (1.0 / 24) /* the probability from which they are summed as bytes */

typedef struct {
    const HebbNetwork *network;
    const HebbProjection *projection;
    const HebbPopulation *from, *to;
    uint64_t key, synapse_key;
    int ring_bits, stretch_bits, directory_shift;
    uint32_t *hits;      /* rising, on past the ring's end for one window, and then padded for vectors */
    uint32_t *directory; /* the first hit at or after each place << directory_shift */
    uint8_t *places;     /* 1 for a hit, for a dense projection; else NULL */
} HebbWindows;

HebbWindows hebb_windows_create(const HebbNetwork *network, const HebbProjection *projection, uint64_t seed);
void hebb_windows_free(HebbWindows *windows);

/* The part of `cells`, from its start, that lies in one stretch, and what the place of a window on it depends
 * on. */
typedef struct {
    int64_t cells;
    uint64_t key;
    uint32_t offset;
} HebbPane;

static inline HebbPane hebb_windows_pane(const HebbWindows *windows, HebbRange cells) {
    const int64_t first = cells.first - windows->to->first_cell, stretch = first >> windows->stretch_bits,
                  offset = first - (stretch << windows->stretch_bits);
    return (HebbPane){hebb_min(cells.end - cells.first, (INT64_C(1) << windows->stretch_bits) - offset),
                      hebb_mix(windows->key + (uint64_t)stretch * HEBB_GOLDEN), (uint32_t)offset};
}

/* The place that lies under a pane's first cell. */
static inline uint32_t hebb_windows_place(const HebbWindows *windows, HebbPane pane, int64_t sender) {
    return (uint32_t)(hebb_mix(pane.key + (uint64_t)sender * HEBB_GOLDEN) >> (64 - windows->ring_bits)) +
           pane.offset;
}

/* The first hit at or after a place. */
static inline const uint32_t *hebb_windows_seek(const HebbWindows *windows, uint32_t place) {
    const uint32_t *hit = windows->hits + windows->directory[place >> windows->directory_shift];
    while (*hit < place)
        hit++;
    return hit;
}

static inline bool hebb_windows_is_hit(const HebbWindows *windows, uint32_t place) {
    return windows->places ? windows->places[place] : *hebb_windows_seek(windows, place) == place;
}

/* Gives the synapses from one cell to some of the projection's receivers, in rising order. */
void hebb_windows_list(const HebbWindows *windows, int64_t sender, HebbRange targets, HebbSink sink);
