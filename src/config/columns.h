/* Works out which column of a table of synapses or spikes holds what: from the job's `columns`, from a
 * header, from a comment as NumPy and PyNN write them, or from the first rows of a file that has none of
 * those. */
#pragma once

#include "config/csv.h"
#include "config/headings.h"

/* Leaves the file so that hebb_csv_next gives the first row of data. `job` has the names that the table may
 * use; it is NULL while they are being taken from the table. */
HebbStatus hebb_columns_find(HebbCsv *csv, const HebbInputFile *file, HebbRowKind kind, const HebbJob *job,
                             HebbColumns *columns);
