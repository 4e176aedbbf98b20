/* Listed compounds. */
#pragma once

#include "config/csv.h"
#include "config/job.h"

/* Turns network.compounds, a list or a CSV file, into a table of primitives. The resolved job then holds the
 * compounds themselves, and no longer needs the file. */
HebbStatus hebb_compounds_resolve(HebbJob *job);

/* One compound on each row. */
HebbStatus hebb_compounds_read_csv(const HebbJob *job, HebbCsv *csv, HebbTable *table);
