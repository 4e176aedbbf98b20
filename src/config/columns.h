/* Works out which column of a table of synapses or spikes holds what: from the job's `columns`, from a
 * header, from a comment as NumPy and PyNN write them, or from the first rows of a file that has none of
 * those. */
#pragma once

#include "config/csv.h"
#include "config/job.h"

typedef enum {
    HEBB_COLUMN_SOURCE,
    HEBB_COLUMN_TARGET,
    HEBB_COLUMN_WEIGHT,
    HEBB_COLUMN_DELAY,
    HEBB_COLUMN_NSYNS,
    HEBB_COLUMN_DIRECTION,
    HEBB_COLUMN_CELL,
    HEBB_COLUMN_TIME,
    HEBB_COLUMN_POPULATION,
    HEBB_COLUMNS
} HebbColumn;

typedef struct {
    int64_t index[HEBB_COLUMNS]; /* -1 if the column is absent */
    double unit_ms;              /* of the times or the delays */
    bool has_node_ids;           /* the cells are headed as SONATA's, which count within their population */
} HebbColumns;

/* Leaves the file so that hebb_csv_next gives the first row of data. `job` has the names that the table may
 * use; it is NULL while they are being taken from the table. */
HebbStatus hebb_columns_find(HebbCsv *csv, const HebbInputFile *file, HebbRowKind kind, const HebbJob *job,
                             HebbColumns *columns);
