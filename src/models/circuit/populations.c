#include "models/circuit/populations.h"

#include <inttypes.h>
#include <string.h>

#include "base/memory.h"
#include "config/print.h"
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

static bool differ(const HebbNode *one, const HebbNode *other) {
    HebbText keys = {0};
    hebb_print_differences(&keys, one, other, "cell");
    free(keys.data);
    return keys.length > 0;
}

/* The largest size of primitive that leaves the cells of each alike; 0 if all the cells are. */
static int64_t primitive_size(const HebbNodes *nodes, const HebbCircuitCell *cells) {
    int64_t size = nodes->count, boundary = 0;
    for (int64_t i = 1; i < nodes->stretch_count; i++) {
        boundary += nodes->stretches[i - 1].count;
        for (int64_t rest = differ(cells[i - 1].cell, cells[i].cell) ? boundary : 0; rest > 0;) {
            const int64_t next = size % rest;
            size = rest;
            rest = next;
        }
    }
    return size < nodes->count ? size : 0;
}

/* One for each run of cells that are alike. */
static void add_variants(const HebbNodes *nodes, const HebbCircuitCell *cells, int64_t first_primitive,
                         int64_t size, HebbNode *cell) {
    HebbNode *variants = hebb_add_list(cell, "variants");
    for (int64_t i = 0, first = 0, end = 0; i < nodes->stretch_count; i++) {
        end += nodes->stretches[i].count;
        if (i + 1 < nodes->stretch_count && !differ(cells[i].cell, cells[i + 1].cell))
            continue;
        HebbNode *variant = hebb_node_add(variants, NULL, hebb_node_copy(cells[i].cell));
        char *primitives = hebb_format("%" PRId64 "-%" PRId64, first_primitive + first / size,
                                       first_primitive + end / size - 1);
        hebb_node_remove(variant, "model");
        hebb_add_string(variant, "primitives", primitives);
        free(primitives);
        first = end;
    }
}

HebbStatus hebb_circuit_population(const HebbNodes *nodes, const HebbNode *files, const char *models,
                                   int64_t first_primitive, HebbNode *population, double *weight_scale) {
    *weight_scale = 1;
    if (hebb_find(population, "cell")) {
        hebb_add_int(population, "cells", nodes->count);
        return HEBB_OK;
    }
    HebbCircuitCell *cells = hebb_allocate(nodes->stretch_count, sizeof *cells);
    const HebbStatus status =
        translate_stretches(nodes, files, models, hebb_get_string(population, "name"), cells);
    const int64_t size = status == HEBB_OK ? primitive_size(nodes, cells) : 0;
    if (size > 0) {
        HebbNode *cell = hebb_add_group(population, "cell");
        hebb_add_string(cell, "model", hebb_get_string(cells->cell, "model"));
        add_variants(nodes, cells, first_primitive, size, cell);
        hebb_add_int(population, "primitives", nodes->count / size);
        hebb_add_int(population, "cells_per_primitive", size);
    } else if (status == HEBB_OK) {
        hebb_node_add(population, "cell", hebb_node_copy(cells->cell));
        hebb_add_int(population, "cells", nodes->count);
    }
    *weight_scale = cells->weight_scale;
    for (int64_t i = 0; i < nodes->stretch_count; i++)
        hebb_node_free(cells[i].cell);
    free(cells);
    return status;
}
