#include "io/sonata.h"

#include <omp.h>
#include <string.h>

#include "base/files.h"
#include "base/fixed.h"
#include "io/ragged_array.h"
#include "parallel/sort.h"
#include "synapses/synapses.h"

#define POPULATION "cells"

typedef struct {
    const char *path;
    hid_t type;
} Dataset;

void hebb_sonata_mark(const HebbH5 *file) {
    hebb_h5_put(file, "/", "magic", H5T_NATIVE_UINT32, 1, (uint32_t[]){0x0a7a});
    hebb_h5_put(file, "/", "version", H5T_NATIVE_UINT32, 2, (uint32_t[]){0, 1});
}

/* ---- Cells and synapses ---- */

enum { NODE_BYTES = 1 + 1 + 8 + 8 + 8 + 1, EDGE_BYTES = 1 + 1 + 8 + 8 + 8 + 8, PIECE = 1 << 18 };

/* SONATA's bookkeeping for one group of one type: the type and the group, both 0, and each row's own number.
 */
typedef struct {
    const HebbH5 *file;
    hid_t datasets[6];
} Table;

static Table make_table(const HebbH5 *file, const Dataset datasets[6], int64_t rows) {
    Table table = {.file = file};
    for (int i = 0; i < 6; i++)
        table.datasets[i] = hebb_h5_make_dataset(file, datasets[i].path, datasets[i].type, rows, 0, 0);
    return table;
}

static void write_bookkeeping(const Table *table, int64_t first, int64_t count, int64_t *scratch) {
    memset(scratch, 0, (size_t)count);
    hebb_h5_write(table->file, table->datasets[0], H5T_NATIVE_UINT8, first, count, scratch);
    hebb_h5_write(table->file, table->datasets[1], H5T_NATIVE_UINT8, first, count, scratch);
    for (int64_t i = 0; i < count; i++)
        scratch[i] = first + i;
    hebb_h5_write(table->file, table->datasets[2], H5T_NATIVE_UINT64, first, count, scratch);
}

static void close_table(const Table *table) {
    for (int i = 0; i < 6; i++)
        hebb_h5_check(table->file, H5Dclose(table->datasets[i]));
}

static void write_nodes(const HebbH5 *file, const HebbEngine *engine, HebbRange primitives) {
    const HebbNetwork *network = hebb_engine_domain(engine)->network;
    const HebbTeam *team = &file->team;
    const int64_t base = primitives.first * network->cells,
                  rows = (primitives.end - primitives.first) * network->cells;
    const Table table = make_table(file,
                                   (Dataset[]){{"/nodes/" POPULATION "/node_type_id", H5T_NATIVE_UINT8},
                                               {"/nodes/" POPULATION "/node_group_id", H5T_NATIVE_UINT8},
                                               {"/nodes/" POPULATION "/node_group_index", H5T_NATIVE_UINT64},
                                               {"/nodes/" POPULATION "/node_id", H5T_NATIVE_UINT64},
                                               {"/nodes/" POPULATION "/0/primitive", H5T_NATIVE_UINT64},
                                               {"/nodes/" POPULATION "/0/excitatory", H5T_NATIVE_UINT8}},
                                   rows);
    int64_t *values = hebb_allocate(PIECE, sizeof *values);
    const int64_t end = hebb_share(rows, team->rank + 1, team->ranks);
    for (int64_t done = 0; done < hebb_divide_up(rows, team->ranks); done += PIECE) {
        const int64_t first = hebb_share(rows, team->rank, team->ranks) + done,
                      count = hebb_max(0, hebb_min(PIECE, end - first));
        write_bookkeeping(&table, first, count, values);
        for (int64_t i = 0; i < count; i++)
            values[i] += base;
        hebb_h5_write(file, table.datasets[3], H5T_NATIVE_UINT64, first, count, values);
        for (int64_t i = 0; i < count; i++)
            values[i] /= network->cells;
        hebb_h5_write(file, table.datasets[4], H5T_NATIVE_UINT64, first, count, values);
        uint64_t signs[HEBB_TILE_WORDS];
        for (int64_t i = 0; i < count; i++) {
            int index;
            const int64_t tile = hebb_cell_tile(network, base + first + i, &index);
            if (i == 0 || index == 0)
                hebb_network_signs(network, hebb_synapses_seed(hebb_engine_synapses(engine)), tile, signs);
            ((uint8_t *)values)[i] = !hebb_bit(signs, index);
        }
        hebb_h5_write(file, table.datasets[5], H5T_NATIVE_UINT8, first, count, values);
    }
    free(values);
    close_table(&table);
}

typedef struct {
    int64_t target, source;
    double weight;
} Edge;

enum { EDGE_WORDS = sizeof(Edge) / sizeof(uint32_t) };

typedef struct {
    HebbEngine *engine;
    HebbRange primitives;
} Part;

typedef struct {
    Edge *edges; /* NULL to count only */
    int64_t count;
} EdgeList;

static void add_edge(void *context, const HebbSynapse *synapse) {
    EdgeList *list = context;
    /* An inhibitory weight of 0 is written as -0, so that an import learns as the original would. */
    const double weight =
        synapse->weight == 0 && synapse->inhibitory ? -0.0 : hebb_from_fixed(synapse->weight);
    if (list->edges)
        list->edges[list->count] = (Edge){synapse->target, synapse->source, weight};
    list->count++;
}

static int64_t list_edges(const Part *part, int64_t local_tile, Edge *edges) {
    const HebbDomain *domain = hebb_engine_domain(part->engine);
    const int64_t primitive = hebb_tile_primitive(domain->network, hebb_domain_tile(domain, local_tile));
    EdgeList list = {.edges = edges};
    if (primitive >= part->primitives.first && primitive < part->primitives.end)
        hebb_synapses_list(hebb_engine_synapses(part->engine), omp_get_thread_num(), local_tile,
                           (HebbSink){add_edge, &list});
    return list.count;
}

static int compare_edges(const void *a, const void *b) {
    const int order = hebb_compare_records(a, b);
    return order ? order
                 : hebb_compare_int64(&((const Edge *)a)->weight,
                                      &((const Edge *)b)->weight); /* any fixed order */
}

static int64_t pack_edges(const void *part, int64_t local_tile, uint32_t *words) {
    const int64_t count = list_edges(part, local_tile, (void *)words);
    if (words)
        qsort(words, (size_t)count, sizeof(Edge), compare_edges);
    return count * EDGE_WORDS;
}

static void write_edges(const HebbH5 *file, HebbRaggedArray *array) {
    const Table table = make_table(file,
                                   (Dataset[]){{"/edges/" POPULATION "/edge_type_id", H5T_NATIVE_UINT8},
                                               {"/edges/" POPULATION "/edge_group_id", H5T_NATIVE_UINT8},
                                               {"/edges/" POPULATION "/edge_group_index", H5T_NATIVE_UINT64},
                                               {"/edges/" POPULATION "/target_node_id", H5T_NATIVE_UINT64},
                                               {"/edges/" POPULATION "/source_node_id", H5T_NATIVE_UINT64},
                                               {"/edges/" POPULATION "/0/syn_weight", H5T_NATIVE_DOUBLE}},
                                   array->total_words / EDGE_WORDS);
    hebb_h5_put_string(file, "/edges/" POPULATION "/target_node_id", "node_population", POPULATION);
    hebb_h5_put_string(file, "/edges/" POPULATION "/source_node_id", "node_population", POPULATION);
    while (hebb_ragged_next(array)) {
        const int64_t first = array->piece.first_word / EDGE_WORDS,
                      count = array->piece.word_count / EDGE_WORDS;
        int64_t *values = hebb_allocate(count, sizeof *values);
        write_bookkeeping(&table, first, count, values);
        for (int64_t member = 0; member < 3; member++) {
            for (int64_t i = 0; i < count; i++)
                memcpy(&values[i], array->piece.words + i * EDGE_WORDS + 2 * member, sizeof *values);
            hebb_h5_write(file, table.datasets[3 + member],
                          member < 2 ? H5T_NATIVE_UINT64 : H5T_NATIVE_DOUBLE, first, count, values);
        }
        free(values);
    }
    close_table(&table);
}

double hebb_sonata_network_bytes(const HebbNetwork *network, int64_t primitives) {
    const double synapses = (network->generated_synapses + network->stored_synapses) * (double)primitives /
                            (double)network->primitives;
    return (double)(primitives * network->cells) * NODE_BYTES + synapses * EDGE_BYTES;
}

HebbStatus hebb_sonata_write_network(const HebbH5 *file, HebbEngine *engine, HebbRange primitives) {
    const Part part = {engine, primitives};
    const HebbDomain *domain = hebb_engine_domain(engine);
    HebbRaggedArray array = hebb_ragged_open(domain, pack_edges, &part);
    const double bytes = 1e5 +
                         (double)((primitives.end - primitives.first) * domain->network->cells) * NODE_BYTES +
                         (double)array.total_words / EDGE_WORDS * EDGE_BYTES;
    const HebbStatus status = hebb_team_agree(
        &domain->team, domain->team.rank == 0 ? hebb_reserve_space(file->path, bytes) : HEBB_OK);
    if (status == HEBB_OK) {
        hebb_sonata_mark(file);
        write_nodes(file, engine, primitives);
        write_edges(file, &array);
    }
    hebb_ragged_close(&array);
    return status;
}
