/* A file or folder that a job names, with the keys that say how to read it. */
#pragma once

#include "config/node.h"

typedef enum { HEBB_UNSAID, HEBB_NO, HEBB_YES } HebbAnswer;

/* A key that is true, false or left out. */
HebbAnswer hebb_answer(const HebbNode *group, const char *key);

typedef enum { HEBB_ROWS_OF_EDGES, HEBB_ROWS_OF_SPIKES } HebbRowKind;

/* Each pointer is NULL if the job leaves it out. */
typedef struct {
    const char *path;
    HebbPlace place;
    const char *population, *edge_types; /* to take from a SONATA file */
    const HebbNode *columns;             /* a list of the headings to use in place of a table's own */
    HebbAnswer has_header, is_undirected;
    int64_t first_ids[2]; /* the file's id for cell 0: of a source or a spike, and of a target */
    double weight_scale;
} HebbInputFile;

HebbInputFile hebb_input_file_read(const HebbNode *group, const char *key);
