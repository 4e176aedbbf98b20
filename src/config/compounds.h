/* Listed compounds. */
#pragma once

#include "config/csv.h"
#include "config/job.h"
#include "config/names.h"

/* Turns network.compounds, a list or a CSV file, into a table of primitives. The resolved job then holds the
 * compounds themselves, and no longer needs the file. */
HebbStatus hebb_compounds_resolve(HebbJob *job);

/* One compound on each row. */
HebbStatus hebb_compounds_read_csv(const HebbJob *job, HebbCsv *csv, HebbTable *table);

/* Adds the members of such a file to `names`, for a job that has none yet, and says if it has a header. */
HebbStatus hebb_compounds_list_names(HebbCsv *csv, HebbAnswer said, HebbNameSet *names, bool *has_header);
