/* Each rank owns one run of primitives, and the runs hold equal work. */
#include <math.h>

#include "base/memory.h"
#include "partition/partition.h"

static HebbStatus cut(HebbPartition *partition, const HebbGraph *graph) {
    const int ranks = partition->ranks;
    partition->starts = hebb_allocate(ranks + 1, sizeof *partition->starts);
    for (int rank = 0; rank <= ranks; rank++)
        partition->starts[rank] = hebb_share(graph->primitives, rank, ranks);
    if (graph->is_even || ranks == 1 || ranks >= graph->primitives)
        return HEBB_OK;

    const double total = hebb_graph_total_work(graph);
    double passed = 0;
    int64_t next = 0;
    for (int rank = 1; rank < ranks; rank++) {
        /* A primitive goes to the rank on which its middle falls. */
        for (int64_t end = next; next == end && next < graph->primitives;) {
            const double work = graph->work(graph->context, next, &end),
                         room = ceil((total * rank / ranks - passed) / work - 0.5);
            const int64_t taken = (int64_t)fmin(fmax(room, 0), (double)(end - next));
            passed += work * (double)taken;
            next += taken;
        }
        partition->starts[rank] = next;
    }
    return HEBB_OK;
}

static int locate(const HebbPartition *partition, int64_t primitive, int64_t *index) {
    int low = 0, high = partition->ranks;
    while (high - low > 1) {
        const int middle = low + (high - low) / 2;
        if (partition->starts[middle] <= primitive)
            low = middle;
        else
            high = middle;
    }
    *index = primitive - partition->starts[low];
    return low;
}

const HebbPartitionMethod hebb_partition_block = {.name = "block", .cut = cut, .locate = locate};
