/* The searches for webs that need no dynamics. Both are collective. */
#pragma once

#include "models/webs/net.h"

/* A double holds a set of this many cells exactly, as a mask. */
enum { HEBB_WEB_MASK_CELLS = 53 };

/* Adds the two strongest outsiders and drops the weakest member, until the set is a web or has `cap` cells.
 * Returns the number of rounds. The set must lack two cells of the net, and `cap` one. */
int64_t hebb_web_search_greedily(HebbWebNet *net, int64_t cap);

/* Counts all the webs of at most `cap` cells in a net of at most HEBB_WEB_MASK_CELLS, and puts the first
 * `room` of them in `masks`. */
int64_t hebb_web_search_exhaustively(const HebbWebNet *net, int64_t cap, uint64_t *masks, int64_t room);
