/* Which rank owns which primitive. Nothing here knows of MPI or HDF5, so a partition for any number of ranks
 * can be studied on one. A rank numbers its own primitives from 0, in rising order. */
#pragma once

#include <stdint.h>

#include "base/status.h"

/* For the graph method: METIS has 32-bit indices, and needs some tens of bytes for each entry. */
enum { HEBB_MOST_GRAPH_ENTRIES = 200000000 };

/* What a method may ask about the network. */
typedef struct {
    int64_t primitives;
    const void *context;

    /* The work of a primitive. Those that follow, up to `*end`, have the same. */
    double (*work)(const void *context, int64_t primitive, int64_t *end);
    bool is_even; /* any long run of primitives holds about the same work, so it need not be added up */
    int64_t max_degree;
    int64_t (*degree)(const void *context, int64_t primitive);
    /* `strengths` may be NULL. A pair's is the same from either end. */
    int64_t (*neighbours)(const void *context, int64_t primitive, int64_t *found, double *strengths);
    bool has_strengths; /* that differ */
} HebbGraph;

typedef struct HebbPartitionMethod HebbPartitionMethod;

typedef struct {
    const HebbPartitionMethod *method;
    int64_t primitives;
    int ranks;
    int64_t *starts;  /* ranks + 1 entries: the number of primitives on all the lower ranks */
    int32_t *owners;  /* of each primitive, for a method that keeps a table; else NULL */
    int32_t *members; /* with `owners`: the primitives, by rank */
    int32_t *indices; /* with `owners`: each primitive's number on its rank */
} HebbPartition;

struct HebbPartitionMethod {
    const char *name;
    bool keeps_table;

    HebbStatus (*cut)(HebbPartition *partition, const HebbGraph *graph);
    int (*locate)(const HebbPartition *partition, int64_t primitive, int64_t *index);

    /* NULL if a rank's primitives are those from its start to the next. */
    int64_t (*member)(const HebbPartition *partition, int rank, int64_t index);
};

/* NULL for an unknown name. */
const HebbPartitionMethod *hebb_partition_method(const char *name);

HebbStatus hebb_partition_create(const HebbPartitionMethod *method, const HebbGraph *graph, int ranks,
                                 HebbPartition *partition);

/* The partition that another process found with a method that keeps a table. Takes over `owners`. */
HebbPartition hebb_partition_from_table(int64_t primitives, int ranks, int32_t *owners);
void hebb_partition_free(HebbPartition *partition);

/* The owner of a primitive, and its number there. */
static inline int hebb_partition_locate(const HebbPartition *partition, int64_t primitive, int64_t *index) {
    if (partition->ranks > 1)
        return partition->method->locate(partition, primitive, index);
    *index = primitive;
    return 0;
}

static inline int hebb_partition_owner(const HebbPartition *partition, int64_t primitive) {
    int64_t index;
    return hebb_partition_locate(partition, primitive, &index);
}

static inline int64_t hebb_partition_member(const HebbPartition *partition, int rank, int64_t index) {
    return partition->method->member ? partition->method->member(partition, rank, index)
                                     : partition->starts[rank] + index;
}

static inline int64_t hebb_partition_count(const HebbPartition *partition, int rank) {
    return partition->starts[rank + 1] - partition->starts[rank];
}

/* How many of a rank's primitives come before `primitive`. */
int64_t hebb_partition_count_before(const HebbPartition *partition, int rank, int64_t primitive);

double hebb_graph_total_work(const HebbGraph *graph);

/* How good a partition is. Large graphs are sampled. */
typedef struct {
    double balance;   /* the busiest rank's work over the mean */
    double cut_share; /* of the pairs of neighbours, those that lie on two ranks */
    double copies;    /* the other ranks that need a primitive's spikes, summed over all primitives */
    int64_t most_primitives;
} HebbPartitionQuality;

HebbPartitionQuality hebb_partition_measure(const HebbPartition *partition, const HebbGraph *graph);
