/* From the cells of a file's rows to those of the network. */
#pragma once

#include "io/rows.h"
#include "network/network.h"

/* The cells among which one column of a file counts. */
typedef struct {
    const char *what;       /* the column, for errors */
    const char *population; /* their name; NULL if they are the whole network */
    int64_t first, count;
    int64_t first_id; /* the file's id for the first of them */
} HebbIdSpace;

/* `population` is NULL for the whole network. */
HebbIdSpace hebb_id_space(const HebbNetwork *network, const HebbPopulation *population, const char *what,
                          int64_t first_id);

/* The cell that has an id, or -1. */
static inline int64_t hebb_id_cell(const HebbIdSpace *space, double id) {
    const double index = id - (double)space->first_id;
    return index >= 0 && index < (double)space->count && index == (double)(int64_t)index
               ? space->first + (int64_t)index
               : -1;
}

HebbStatus hebb_import_cell(const HebbRowReader *reader, const HebbNetwork *network, const HebbIdSpace *space,
                            const HebbRowCell *given, int64_t row, int64_t *cell);

/* NULL if the job lists no population of this name, which may be NULL too. */
const HebbPopulation *hebb_population_named(const HebbNetwork *network, const char *name);
