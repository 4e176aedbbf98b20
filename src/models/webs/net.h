/* A set of cells in a net, with the number of links that every cell receives from it: all that the web test
 * and the searches need. A rank holds only the links into its own cells, and every rank knows the set. */
#pragma once

#include "models/webs/settings.h"

typedef struct {
    const HebbDomain *domain;
    uint64_t wiring_seed;
    int64_t cells;
    int64_t *starts; /* cell j sends to targets[starts[j]..starts[j + 1] - 1] */
    int32_t *targets;

    int32_t *members, size;          /* in no order */
    int32_t *counts;                 /* of each cell of this rank: its links from members */
    int32_t *touched, touched_count; /* every cell whose count may be above 0 */
    uint8_t *marks;
} HebbWebNet;

typedef struct {
    int32_t cell, links;
} HebbWebPick;

/* Fails unless the condition's wiring can be read as a net of links. */
HebbStatus hebb_web_net_check(const HebbCondition *condition);

/* The engine's stored wiring, with an empty set. The engine must outlive it. */
HebbWebNet *hebb_web_net_create(const HebbEngine *engine);

/* Makes `*kept`, which is NULL at first, the trial's net with an empty set. Returns whether that is another
 * net than before. Collective. */
bool hebb_web_net_reuse(const HebbTrial *trial, void **kept);
void hebb_web_net_free(void *kept);

void hebb_web_clear(HebbWebNet *net);
void hebb_web_add(HebbWebNet *net, int32_t cell);
void hebb_web_remove(HebbWebNet *net, int32_t cell);
void hebb_web_add_all(HebbWebNet *net, const HebbRanges *cells);

/* The member with the fewest links from the set, and the outsider with the most. Ties go to the lowest id,
 * and `cell` is -1 if there is none. Collective. */
HebbWebPick hebb_web_weakest_member(const HebbWebNet *net);
HebbWebPick hebb_web_strongest_outsider(const HebbWebNet *net);

/* Whether every member has more links from the set than any outsider. Neither the empty set nor the whole net
 * is a web. Collective. */
bool hebb_web_test(const HebbWebNet *net);
