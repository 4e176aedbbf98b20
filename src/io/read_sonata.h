/* What the readers of SONATA's nodes, edges and spikes share: one population of a file, and its columns. */
#pragma once

#include "io/h5.h"
#include "io/rows.h"

enum { HEBB_SONATA_PIECE = 1 << 16 }; /* the most rows that are read at once */

typedef struct {
    HebbH5 file;
    char *path;       /* of the population's group */
    const char *name; /* its last part; NULL in an old file, which has no populations */
    int64_t rows;
    int64_t next, end;    /* this rank's rows that are still to come */
    int64_t first, count; /* of the piece in hand */
} HebbSonataPopulation;

/* The names in a group, or with `is_deep` the paths of all below it. A new list. */
HebbNode *hebb_sonata_list(const HebbH5 *file, const char *group, bool is_deep);

/* The node population of an edge population's "source" or "target". A new string, or NULL. */
char *hebb_sonata_end(const HebbH5 *file, const char *edges, const char *end);

/* Opens the reader's file, and chooses a population under "/edges" or "/spikes". Call
 * hebb_sonata_population_close even after a failure. */
HebbStatus hebb_sonata_population_open(const HebbRowReader *reader, const char *group,
                                       HebbSonataPopulation *population);
void hebb_sonata_population_close(HebbSonataPopulation *population);

/* The first of `names`, which are separated by spaces, that is a dataset in `group`; else a negative id. */
hid_t hebb_sonata_dataset(const HebbH5 *file, const char *group, const char *names);

/* Opens such a dataset that has a value for each row. The first sets the number of rows, and this rank's
 * share. */
HebbStatus hebb_sonata_column(const HebbRowReader *reader, HebbSonataPopulation *population,
                              const char *names, bool is_required, hid_t *dataset);

/* Moves on to the next piece if this one is used up, and returns whether it has. */
bool hebb_sonata_next_piece(HebbSonataPopulation *population);

/* A column's values in the piece. Ids are read as doubles too, which hold any that can be valid exactly. */
HebbStatus hebb_sonata_read_piece(const HebbRowReader *reader, const HebbSonataPopulation *population,
                                  hid_t dataset, double *values);

/* The milliseconds in the unit of a dataset of times. */
HebbStatus hebb_sonata_time_unit(const HebbH5 *file, hid_t dataset, double *unit_ms);
