/* Primitives are dealt to the ranks in turn, which spreads any local patch of activity over all of them. */
#include "base/memory.h"
#include "partition/partition.h"

static HebbStatus cut(HebbPartition *partition, const HebbGraph *graph) {
    partition->starts = hebb_allocate(partition->ranks + 1, sizeof *partition->starts);
    for (int rank = 0; rank <= partition->ranks; rank++)
        partition->starts[rank] = hebb_share(graph->primitives, rank, partition->ranks);
    return HEBB_OK;
}

static int locate(const HebbPartition *partition, int64_t primitive, int64_t *index) {
    *index = primitive / partition->ranks;
    return (int)(primitive % partition->ranks);
}

static int64_t member(const HebbPartition *partition, int rank, int64_t index) {
    return index * partition->ranks + rank;
}

const HebbPartitionMethod hebb_partition_cyclic = {
    .name = "cyclic", .cut = cut, .locate = locate, .member = member};
