#include "io/import_cells.h"

#include <inttypes.h>
#include <string.h>

HebbIdSpace hebb_id_space(const HebbNetwork *network, const HebbPopulation *population, const char *what,
                          int64_t first_id) {
    return population ? (HebbIdSpace){what, population->name, population->first_cell, population->total_cells,
                                      first_id}
                      : (HebbIdSpace){what, NULL, 0, network->total_cells, first_id};
}

const HebbPopulation *hebb_population_named(const HebbNetwork *network, const char *name) {
    for (int p = 0; name && network->job->has_populations && p < network->population_count; p++)
        if (strcmp(network->populations[p].name, name) == 0)
            return &network->populations[p];
    return NULL;
}

static HebbStatus find_named(const HebbRowReader *reader, const HebbNetwork *network,
                             const HebbIdSpace *space, const char *name, int64_t row, int64_t *cell) {
    const int64_t primitive = hebb_job_find_name(network->job, name);
    if (primitive < 0) {
        char *suggestion = hebb_job_suggest_name(network->job, name);
        const HebbStatus status = hebb_rows_fail(
            reader, row, "the %s \"%.60s\" is not a finite number, nor a name from network.names%s",
            space->what, name, *suggestion ? suggestion : "; correct it");
        free(suggestion);
        return status;
    }
    *cell = hebb_primitive_first_cell(network, primitive);
    const int64_t cells = hebb_primitive_first_cell(network, primitive + 1) - *cell;
    if (cells > 1)
        return hebb_rows_fail(reader, row,
                              "the %s \"%.60s\" is a primitive of %" PRId64
                              " cells; give the id of one, or set cells_per_primitive = 1",
                              space->what, name, cells);
    if (*cell < space->first || *cell >= space->first + space->count)
        return hebb_rows_fail(reader, row, "the %s \"%.60s\" is not in the population \"%s\"; correct it",
                              space->what, name, space->population);
    return HEBB_OK;
}

HebbStatus hebb_import_cell(const HebbRowReader *reader, const HebbNetwork *network, const HebbIdSpace *space,
                            const HebbRowCell *given, int64_t row, int64_t *cell) {
    if (given->name)
        return find_named(reader, network, space, given->name, row, cell);
    *cell = hebb_id_cell(space, given->id);
    if (*cell >= 0)
        return HEBB_OK;
    return hebb_rows_fail(
        reader, row,
        "the %s %s is out of range; cell ids%s%s are whole numbers from %" PRId64 " to %" PRId64 "%s",
        space->what, hebb_show_real(given->id).text, space->population ? " in the population " : "",
        space->population ? space->population : "", space->first_id, space->first_id + space->count - 1,
        given->id == (double)space->count && space->first_id == 0
            ? "; if the file counts from 1, give first_id = 1"
            : "");
}
