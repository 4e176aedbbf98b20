/* What the headings of a table of synapses or spikes mean. */
#pragma once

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

/* Sets the columns from a list of headings. `*found` is the number of required ones that it has, and
 * `*lacking` is one that it has not, or HEBB_COLUMNS. */
HebbStatus hebb_headings_match(const HebbNode *headings, HebbRowKind kind, HebbColumns *columns, int *found,
                               HebbColumn *lacking);

HebbStatus hebb_headings_fail_missing(HebbPlace place, HebbColumn column);

/* Whether the field at `index` is any of the columns. */
bool hebb_columns_use(const HebbColumns *columns, int64_t index);
