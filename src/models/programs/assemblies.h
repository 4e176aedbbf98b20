/* The names of a program's assemblies. */
#pragma once

#include "config/node.h"

/* The assemblies that a counter adds for each value, and a loop for its first stage, are named by these. */
#define HEBB_GATE_UP ".up"
#define HEBB_GATE_DOWN ".down"
#define HEBB_LOOP_AGAIN ".again"
#define HEBB_LOOP_CHECK ".check"

/* Adds to a list the names in `given`: a name, a run such as "T1..T18", or a list of those. Each keeps the
 * place where it was written. `given` may be NULL, and need not have been checked. */
HebbStatus hebb_assemblies_expand(const HebbNode *given, HebbNode *names);

/* How many cells of an assembly must fire for it to be active, in a resolved job that has a program. */
int64_t hebb_assemblies_quorum(const HebbNode *root);
