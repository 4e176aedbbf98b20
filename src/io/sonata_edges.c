/* Writes a population of edges. */
#include <omp.h>
#include <string.h>

#include "io/ragged_array.h"
#include "io/sonata_table.h"
#include "network/projection.h"
#include "parallel/sort.h"
#include "synapses/bundle_lists.h"
#include "synapses/synapses.h"

typedef struct {
    int64_t target, source; /* counted within their populations */
    double weight, delay;
} Edge;

enum { EDGE_WORDS = sizeof(Edge) / sizeof(uint32_t) };

typedef struct {
    HebbEngine *engine;
    HebbSonataEdges edges;
    HebbRange targets;
    bool *has_delays; /* set if this rank has one of more than a step */
} Source;

typedef struct {
    const Source *source;
    double step_ms;
    Edge *edges; /* NULL to count only */
    int64_t count;
    bool has_delays;
} EdgeList;

static void add_edge(void *context, const HebbSynapse *synapse) {
    EdgeList *list = context;
    const HebbSonataEdges *ends = &list->source->edges;
    const double weight = hebb_synapse_weight(synapse);
    /* An inhibitory weight of 0 is written as -0, so that an import learns as the original would. */
    if (list->edges)
        list->edges[list->count] =
            (Edge){synapse->target - ends->to->first_cell, synapse->source - ends->from->first_cell,
                   weight == 0 && synapse->inhibitory ? -0.0 : weight,
                   (double)hebb_max(1, synapse->delay) * list->step_ms};
    list->has_delays |= synapse->delay > 1;
    list->count++;
}

static int compare_edges(const void *first, const void *second) {
    const Edge *a = first, *b = second;
    int order = hebb_compare_records(a, b);
    if (order == 0)
        order = hebb_compare_int64(&a->weight, &b->weight); /* any fixed order */
    return order ? order : (a->delay > b->delay) - (a->delay < b->delay);
}

static int64_t pack_edges(const void *context, int64_t local_tile, uint32_t *words) {
    const Source *source = context;
    const HebbDomain *domain = hebb_engine_domain(source->engine);
    const HebbSynapses *synapses = hebb_engine_synapses(source->engine);
    const int64_t first = hebb_tile_first_cell(domain->network, hebb_domain_tile(domain, local_tile));
    if (first < source->targets.first || first >= source->targets.end)
        return 0;
    EdgeList list = {source, domain->network->job->step_ms, .edges = (void *)words};
    if (source->edges.projection)
        hebb_bundle_list(synapses, source->edges.projection->set, local_tile, (HebbSink){add_edge, &list});
    else
        hebb_synapses_list(synapses, omp_get_thread_num(), local_tile, (HebbSink){add_edge, &list});
    if (words)
        qsort(words, (size_t)list.count, sizeof(Edge), compare_edges);
    if (list.has_delays) {
#pragma omp atomic write
        *source->has_delays = true;
    }
    return list.count * EDGE_WORDS;
}

static void name_end(const HebbSonataTable *table, const char *column, const HebbPopulation *population) {
    char *path = hebb_format("%s/%s", table->group, column);
    hebb_h5_put_string(table->file, path, "node_population", population->name);
    free(path);
}

static void write_table(const HebbSonataTable *table, HebbRaggedArray *array, int64_t index,
                        bool has_delays) {
    static const char *const members[] = {"target_node_id", "source_node_id", "0/syn_weight", "0/delay"};
    const hid_t types[] = {H5T_NATIVE_UINT64, H5T_NATIVE_UINT64, H5T_NATIVE_DOUBLE, H5T_NATIVE_DOUBLE};
    const HebbNetwork *network = array->domain->network;
    const int64_t member_count = (int64_t)HEBB_COUNT(members) - !has_delays;
    hebb_sonata_add_bookkeeping(table, "edge", hebb_sonata_edge_populations(network));
    for (int64_t member = 0; member < member_count; member++)
        hebb_sonata_add_column(table, members[member], types[member]);
    name_end(table, members[0], hebb_sonata_edges(network, index).to);
    name_end(table, members[1], hebb_sonata_edges(network, index).from);
    while (hebb_ragged_next(array)) {
        const int64_t first = array->piece.first_word / EDGE_WORDS,
                      count = array->piece.word_count / EDGE_WORDS;
        int64_t *values = hebb_allocate(count, sizeof *values);
        for (int64_t i = 0; i < count; i++)
            values[i] = index;
        hebb_sonata_fill_bookkeeping(table, "edge", hebb_sonata_edge_populations(network), first, count,
                                     values);
        for (int64_t member = 0; member < member_count; member++) {
            for (int64_t i = 0; i < count; i++)
                memcpy(&values[i], array->piece.words + i * EDGE_WORDS + 2 * member, sizeof *values);
            hebb_sonata_fill(table, members[member], types[member], first, count, values);
        }
        free(values);
    }
}

HebbStatus hebb_sonata_write_edges(const HebbH5 *file, HebbEngine *engine, int64_t index,
                                   HebbRange primitives) {
    const HebbDomain *domain = hebb_engine_domain(engine);
    const HebbSonataEdges edges = hebb_sonata_edges(domain->network, index);
    bool has_delays = edges.projection;
    const Source source = {engine, edges, hebb_sonata_cells(domain->network, edges.to, primitives),
                           &has_delays};
    if (source.targets.first == source.targets.end)
        return HEBB_OK;
    HebbRaggedArray array = hebb_ragged_open(domain, pack_edges, &source);
    const HebbSonataTable table = {file, hebb_format("/edges/%s", edges.name),
                                   array.total_words / EDGE_WORDS};
    has_delays = hebb_team_max(&domain->team, has_delays);
    const HebbStatus status =
        hebb_sonata_reserve(file, (double)table.rows * (HEBB_EDGE_BYTES - 8 * !has_delays));
    if (status == HEBB_OK)
        write_table(&table, &array, index, has_delays);
    free(table.group);
    hebb_ragged_close(&array);
    return status;
}
