#include "models/circuit/populations.h"

#include <inttypes.h>
#include <string.h>

#include "base/memory.h"
#include "config/type_table.h"
#include "models/circuit/cells.h"

static HebbStatus translate_stretches(const HebbNodes *nodes, const HebbNode *files, const char *models,
                                      const char *name, HebbCircuitCell *cells) {
    const char *path = hebb_get_string(files, "file");
    if (!hebb_find(files, "types"))
        return hebb_fail(HEBB_BAD_INPUT,
                         "%s: the circuit config gives these nodes no node_types_file; add it, or list "
                         "\"%s\" in network.populations with a cell",
                         path, name);
    HebbTypeTable table;
    HebbNameSet left_out = hebb_names_start((HebbPlace){0});
    HebbStatus status = hebb_types_read(hebb_get_string(files, "types"), "node_type_id", name, &table);
    for (int64_t i = 0; i < nodes->stretch_count && status == HEBB_OK; i++) {
        const int64_t type = hebb_types_find(&table, nodes->stretches[i].type);
        if (type < 0) {
            status = hebb_fail(HEBB_BAD_INPUT, "%s: the node type %" PRId64 " of \"%s\" is missing; add it",
                               hebb_get_string(files, "types"), nodes->stretches[i].type, name);
            break;
        }
        status =
            hebb_circuit_cell(table.types[type].row, nodes->stretches[i].own, models, &left_out, &cells[i]);
        if (status == HEBB_OK && (!hebb_is(cells[i].cell, "model", hebb_get_string(cells->cell, "model")) ||
                                  cells[i].weight_scale != cells->weight_scale))
            status = hebb_fail_at(cells[i].cell->place,
                                  "\"%s\" has cells of more than one model; make a population of each", name);
    }
    char *listed = hebb_names_show(left_out.list);
    if (status == HEBB_OK && left_out.list->count > 0)
        hebb_warn("%s: these parameters of \"%s\" are left out: %s", path, name, listed);
    free(listed);
    hebb_names_free(&left_out);
    hebb_types_free(&table);
    return status;
}

static bool is_uniform(const HebbNodes *nodes, const HebbCircuitCell *cells, const HebbNode *parameter) {
    for (int64_t i = 0; i < nodes->stretch_count; i++)
        if (hebb_get(cells[i].cell, parameter->name)->number.real != parameter->number.real)
            return false;
    return true;
}

/* A range to draw from must be the same in both, since it cannot become a list. */
static bool has_same_keys(const HebbNode *one, const HebbNode *other) {
    for (int64_t i = 0; i < one->count; i++) {
        const HebbNode *key = one->children[i], *twin = hebb_member(other, key->name);
        if (!twin || twin->count != key->count)
            return false;
        for (int64_t end = 0; end < key->count; end++)
            if (twin->children[end]->number.real != key->children[end]->number.real)
                return false;
    }
    return one->count == other->count;
}

/* A parameter in which the stretches differ becomes a list, with a value for each cell. */
static HebbStatus join_stretches(const HebbNodes *nodes, const HebbCircuitCell *cells, HebbNode *cell) {
    for (int64_t i = 1; i < nodes->stretch_count; i++)
        if (!has_same_keys(cells->cell, cells[i].cell))
            return hebb_fail_at(cells[i].cell->place, "these cells have other parameters than the first of "
                                                      "their population; give all the same ones");
    for (int64_t p = 0; p < cells->cell->count; p++) {
        const HebbNode *parameter = cells->cell->children[p];
        if (is_uniform(nodes, cells, parameter)) {
            hebb_node_add(cell, parameter->name, hebb_node_copy(parameter));
            continue;
        }
        HebbNode *each = hebb_add_list(hebb_add_group(cell, parameter->name), "each");
        for (int64_t i = 0; i < nodes->stretch_count; i++)
            for (int64_t node = 0; node < nodes->stretches[i].count; node++)
                hebb_add_real(each, NULL, hebb_get_real(cells[i].cell, parameter->name));
    }
    return HEBB_OK;
}

HebbStatus hebb_circuit_population(const HebbNodes *nodes, const HebbNode *files, const char *models,
                                   HebbNode *population, double *weight_scale) {
    *weight_scale = 1;
    hebb_add_int(population, "cells", nodes->count);
    if (hebb_find(population, "cell"))
        return HEBB_OK;
    HebbCircuitCell *cells = hebb_allocate(nodes->stretch_count, sizeof *cells);
    HebbStatus status = translate_stretches(nodes, files, models, hebb_get_string(population, "name"), cells);
    if (status == HEBB_OK)
        status = join_stretches(nodes, cells, hebb_add_group(population, "cell"));
    *weight_scale = cells->weight_scale;
    for (int64_t i = 0; i < nodes->stretch_count; i++)
        hebb_node_free(cells[i].cell);
    free(cells);
    return status;
}
