/* The names of primitives, where a job leaves them to its files. */
#pragma once

#include "config/name_set.h"

/* Whether a tree that has not been checked yet leaves the names, or the number of primitives, to be found. */
bool hebb_names_are_wanted(const HebbNode *given);

/* Writes them into that tree, so that the resolved job holds them and no longer needs the files. */
HebbStatus hebb_names_complete(HebbNode *given, bool was_resolved);
