/* A set is synapses that are held, and that learn, in one way. The first sets are the wiring, the plain
 * projections that do not learn, and then the plain ones of each learning rule. Any other projection, which
 * is one with a name, a delay or the like, or in a job with populations, has a set of its own. */
#pragma once

#include "network/projection.h"

typedef struct HebbSet {
    const struct HebbProjection *projection; /* if it is that one's own */
    const HebbPopulation *from, *to;
    const char *rule;         /* the name of its learning rule, unless it is the wiring or does not learn */
    const HebbNode *learning; /* its projection's own group; NULL if it goes by the job's */
    double synapses;          /* expected */
    double senders,
        receivers; /* the cells among which they are scattered; 0 if they keep to a few primitives */
    bool is_imported, has_delays; /* from a file; and that may give delays */
} HebbSet;

/* Sorts the wiring and the projections, once they are read, into sets, and adds up their synapses. */
HebbStatus hebb_sets_make(HebbNetwork *network);

/* Adds to the synapses that a set is expected to store, as a look at its file shows. */
static inline void hebb_set_expect(HebbNetwork *network, int set, double synapses) {
    network->sets[set].synapses += synapses;
    network->stored_synapses += synapses;
}

/* As the job gives it: learning or a script may change that. */
static inline bool hebb_set_has_one_weight(const HebbSet *set) {
    return set->projection && !set->is_imported &&
           set->projection->weight.low == set->projection->weight.high;
}
