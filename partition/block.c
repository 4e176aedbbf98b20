/* Each rank owns one run of primitives, and the runs hold equal work. */
#include "base/memory.h"
#include "partition/partition.h"

static HebbStatus cut(HebbPartition *partition, const HebbGraph *graph) {
    const int ranks = partition->ranks;
    partition->starts = hebb_allocate(ranks + 1, sizeof *partition->starts);
    for (int rank = 0; rank <= ranks; rank++)
        partition->starts[rank] = hebb_share(graph->primitives, rank, ranks);
    if (graph->is_even || ranks == 1 || ranks >= graph->primitives)
        return HEBB_OK;

    double total = 0, passed = 0;
    for (int64_t p = 0; p < graph->primitives; p++)
        total += hebb_graph_work(graph, p);
    int64_t next = 0;
    for (int rank = 1; rank < ranks; rank++) {
        while (next < graph->primitives && passed + hebb_graph_work(graph, next) / 2 < total * rank / ranks)
            passed += hebb_graph_work(graph, next++);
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

static int64_t member(const HebbPartition *partition, int rank, int64_t index) {
    return partition->starts[rank] + index;
}

const HebbPartitionMethod hebb_partition_block = {
    .name = "block", .cut = cut, .locate = locate, .member = member};
