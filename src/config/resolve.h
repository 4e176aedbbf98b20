/* Checks a tree against the table of keys. */
#pragma once

#include "config/node.h"

/* Gives a new tree in the table's order, with every default filled in and every value in one spelling, or
 * fails with all the errors that it found.
 *
 * `was_resolved` marks a tree that has been here before and has been edited since. A key that no longer
 * applies is then dropped if it still has its default, since the user did not write it. */
HebbStatus hebb_resolve(const HebbNode *given, bool was_resolved, HebbNode **resolved);
