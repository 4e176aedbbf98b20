#include "partition/partition.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/random.h"

extern const HebbPartitionMethod hebb_partition_block, hebb_partition_cyclic, hebb_partition_graph;

static const HebbPartitionMethod *const methods[] = {&hebb_partition_block, &hebb_partition_cyclic,
                                                     &hebb_partition_graph};

const HebbPartitionMethod *hebb_partition_method(const char *name) {
    for (size_t i = 0; i < HEBB_COUNT(methods); i++)
        if (strcmp(methods[i]->name, name) == 0)
            return methods[i];
    return NULL;
}

HebbStatus hebb_partition_create(const HebbPartitionMethod *method, const HebbGraph *graph, int ranks,
                                 HebbPartition *partition) {
    *partition = (HebbPartition){.method = method, .primitives = graph->primitives, .ranks = ranks};
    return method->cut(partition, graph);
}

void hebb_partition_free(HebbPartition *partition) {
    free(partition->starts);
    free(partition->owners);
    free(partition->members);
    free(partition->indices);
    *partition = (HebbPartition){0};
}

int64_t hebb_partition_count_before(const HebbPartition *partition, int rank, int64_t primitive) {
    int64_t low = 0, high = hebb_partition_count(partition, rank);
    while (low < high) {
        const int64_t middle = low + (high - low) / 2;
        if (hebb_partition_member(partition, rank, middle) < primitive)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

double hebb_graph_total_work(const HebbGraph *graph) {
    double total = 0;
    for (int64_t p = 0, end; p < graph->primitives; p = end) {
        const double work = graph->work(graph->context, p, &end);
        total += work * (double)(end - p);
    }
    return total;
}

static double rank_work(const HebbPartition *partition, const HebbGraph *graph, int rank) {
    double total = 0;
    for (int64_t i = 0, next, end; i < hebb_partition_count(partition, rank); i = next) {
        const int64_t primitive = hebb_partition_member(partition, rank, i);
        const double work = graph->work(graph->context, primitive, &end);
        next = end == primitive + 1 ? i + 1 : hebb_partition_count_before(partition, rank, end);
        total += work * (double)(next - i);
    }
    return total;
}

static double measure_balance(const HebbPartition *partition, const HebbGraph *graph,
                              int64_t most_primitives) {
    if (graph->is_even && graph->primitives > 10000000)
        return (double)most_primitives * partition->ranks / (double)graph->primitives;
    double total = 0, most = 0;
    for (int rank = 0; rank < partition->ranks; rank++) {
        const double work = rank_work(partition, graph, rank);
        total += work;
        most = fmax(most, work);
    }
    return most * partition->ranks / total;
}

HebbPartitionQuality hebb_partition_measure(const HebbPartition *partition, const HebbGraph *graph) {
    const double affordable_pairs = 2e7;
    HebbPartitionQuality quality = {0};
    for (int rank = 0; rank < partition->ranks; rank++)
        quality.most_primitives = hebb_max(quality.most_primitives, hebb_partition_count(partition, rank));
    quality.balance = measure_balance(partition, graph, quality.most_primitives);
    if (partition->ranks == 1 || graph->max_degree == 0)
        return quality;

    double degrees = graph->is_even ? (double)graph->primitives * (double)graph->max_degree : 0;
    for (int64_t p = 0; !graph->is_even && p < graph->primitives; p++)
        degrees += (double)graph->degree(graph->context, p);
    const int64_t samples =
        (int64_t)fmin((double)graph->primitives, affordable_pairs * (double)graph->primitives / degrees + 1);
    int64_t *neighbours = hebb_allocate(graph->max_degree, sizeof *neighbours);
    int64_t *last_sample = hebb_allocate(partition->ranks, sizeof *last_sample);
    int64_t pairs = 0, cut = 0, copies = 0;
    HebbRandom random = hebb_random(0, HEBB_PURPOSE('c', 'u', 't', 's'), 0, 0);
    for (int64_t sample = 1; sample <= samples; sample++) {
        const int64_t first = hebb_share(graph->primitives, sample - 1, samples);
        const int64_t primitive =
            first + hebb_random_below(&random, hebb_share(graph->primitives, sample, samples) - first);
        const int owner = hebb_partition_owner(partition, primitive);
        const int64_t degree = graph->neighbours(graph->context, primitive, neighbours, NULL);
        pairs += degree;
        for (int64_t i = 0; i < degree; i++) {
            const int other = hebb_partition_owner(partition, neighbours[i]);
            cut += other != owner;
            copies += other != owner && last_sample[other] != sample;
            last_sample[other] = sample;
        }
    }
    quality.cut_share = pairs > 0 ? (double)cut / (double)pairs : 0;
    quality.copies = (double)copies * (double)graph->primitives / (double)samples;
    free(neighbours);
    free(last_sample);
    return quality;
}
