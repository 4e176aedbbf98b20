/* Writes a population's cells. */
#include <math.h>
#include <string.h>

#include "io/ragged_array.h"
#include "io/sonata_table.h"
#include "synapses/synapses.h"

enum { PIECE = 1 << 18 };

typedef struct {
    HebbSonataTable table;
    HebbEngine *engine;
    const HebbPlan *plan;
    int population;
    HebbRange cells;
    const char *parameter; /* that is being written */
} Nodes;

/* Counted within the population. */
static int64_t type_of(const HebbCellPlan *cells, int64_t primitive) {
    int64_t type = cells->variant_count;
    while (type > 0 && !hebb_ranges_contain(&cells->variants[type - 1], primitive))
        type--;
    return type;
}

static void write_signs(const Nodes *nodes, int64_t first, int64_t count, uint8_t *values) {
    const HebbNetwork *network = &nodes->plan->network;
    uint64_t signs[HEBB_TILE_WORDS];
    for (int64_t i = 0; i < count; i++) {
        int index;
        const int64_t tile = hebb_cell_tile(network, nodes->cells.first + first + i, &index);
        if (i == 0 || index == 0)
            hebb_network_signs(network, hebb_synapses_seed(hebb_engine_synapses(nodes->engine)), tile, signs);
        values[i] = !hebb_bit(signs, index);
    }
    hebb_sonata_fill(&nodes->table, "0/excitatory", H5T_NATIVE_UINT8, first, count, values);
}

static void write_piece(const Nodes *nodes, int64_t first, int64_t count, int64_t *values) {
    const HebbPlan *plan = nodes->plan;
    const HebbPopulation *population = &plan->network.populations[nodes->population];
    const int64_t first_type = hebb_sonata_first_type(plan, nodes->population);
    for (int64_t i = 0; i < count; i++)
        values[i] = nodes->cells.first - population->first_cell + first + i;
    hebb_sonata_fill(&nodes->table, "node_id", H5T_NATIVE_UINT64, first, count, values);
    for (int64_t i = 0; i < count; i++)
        values[i] = population->first_primitive + values[i] / population->cells;
    hebb_sonata_fill(&nodes->table, "0/primitive", H5T_NATIVE_UINT64, first, count, values);
    for (int64_t i = 0, primitive = -1, type = 0; i < count; values[i++] = first_type + type)
        if (values[i] != primitive)
            type = type_of(&plan->cells[nodes->population], primitive = values[i]);
    hebb_sonata_fill_bookkeeping(&nodes->table, "node",
                                 hebb_sonata_first_type(plan, plan->network.population_count), first, count,
                                 values);
    if (!plan->job->has_populations)
        write_signs(nodes, first, count, (uint8_t *)values);
}

static void write_columns(const Nodes *nodes) {
    const HebbSonataTable *table = &nodes->table;
    const HebbTeam *team = &table->file->team;
    hebb_sonata_add_bookkeeping(table, "node",
                                hebb_sonata_first_type(nodes->plan, nodes->plan->network.population_count));
    hebb_sonata_add_column(table, "node_id", H5T_NATIVE_UINT64);
    hebb_sonata_add_column(table, "0/primitive", H5T_NATIVE_UINT64);
    if (!nodes->plan->job->has_populations)
        hebb_sonata_add_column(table, "0/excitatory", H5T_NATIVE_UINT8);
    int64_t *values = hebb_allocate(PIECE, sizeof *values);
    const int64_t end = hebb_share(table->rows, team->rank + 1, team->ranks);
    for (int64_t done = 0; done < hebb_divide_up(table->rows, team->ranks); done += PIECE) {
        const int64_t first = hebb_share(table->rows, team->rank, team->ranks) + done;
        write_piece(nodes, first, hebb_max(0, hebb_min(PIECE, end - first)), values);
    }
    free(values);
}

/* ---- Parameters that differ from cell to cell ---- */

static int field_of(const Nodes *nodes, int64_t type) {
    const HebbCellPlan *cells = &nodes->plan->cells[nodes->population];
    return cells->model->parameter_field(cells->parameters + (size_t)type * cells->model->parameter_bytes,
                                         nodes->parameter);
}

static int64_t pack_parameter(const void *context, int64_t local_tile, uint32_t *words) {
    const Nodes *nodes = context;
    const HebbNetwork *network = &nodes->plan->network;
    const int64_t tile = hebb_domain_tile(hebb_engine_domain(nodes->engine), local_tile),
                  first = hebb_tile_first_cell(network, tile);
    const int count =
        first >= nodes->cells.first && first < nodes->cells.end ? hebb_tile_cells(network, tile) : 0;
    if (!words)
        return count;
    const int64_t type = type_of(&nodes->plan->cells[nodes->population], hebb_tile_primitive(network, tile));
    const int field = field_of(nodes, type);
    const float shared = (float)hebb_real_or(hebb_sonata_type_keys(nodes->plan, nodes->population, type),
                                             nodes->parameter, NAN);
    for (int i = 0; i < count; i++)
        memcpy(&words[i],
               field < 0 ? (const void *)&shared : hebb_engine_state(nodes->engine, local_tile, field) + i,
               sizeof *words);
    return count;
}

static void write_parameter(const Nodes *nodes) {
    char *name = hebb_format("0/dynamics_params/%s", nodes->parameter);
    HebbRaggedArray array = hebb_ragged_open(hebb_engine_domain(nodes->engine), pack_parameter, nodes);
    hebb_sonata_add_column(&nodes->table, name, H5T_NATIVE_FLOAT);
    while (hebb_ragged_next(&array))
        hebb_sonata_fill(&nodes->table, name, H5T_NATIVE_FLOAT, array.piece.first_word,
                         array.piece.word_count, array.piece.words);
    hebb_ragged_close(&array);
    free(name);
}

static bool varies(const Nodes *nodes) {
    const HebbCellPlan *cells = &nodes->plan->cells[nodes->population];
    for (int64_t type = 0; cells->model->parameter_field && type <= cells->variant_count; type++)
        if (field_of(nodes, type) >= 0)
            return true;
    return false;
}

HebbStatus hebb_sonata_write_nodes(const HebbH5 *file, HebbEngine *engine, int population,
                                   HebbRange primitives) {
    const HebbPlan *plan = hebb_engine_plan(engine);
    const HebbPopulation *own = &plan->network.populations[population];
    const HebbRange cells = hebb_sonata_cells(&plan->network, own, primitives);
    const int64_t rows = cells.end - cells.first;
    const HebbStatus status = hebb_sonata_reserve(
        file, (double)rows * (HEBB_NODE_BYTES +
                              4 * (plan->cells[population].fields - plan->cells[population].named_fields)));
    if (status != HEBB_OK || rows == 0)
        return status;
    Nodes nodes = {
        {file, hebb_format("/nodes/%s", own->name), rows}, engine, plan, population, .cells = cells};
    write_columns(&nodes);
    for (int64_t i = 0; i < own->cell->count; i++) {
        nodes.parameter = own->cell->children[i]->name;
        if (varies(&nodes))
            write_parameter(&nodes);
    }
    free(nodes.table.group);
    return HEBB_OK;
}
