/* Reads synapses or spikes a row at a time, from a table or from SONATA in any of its dialects. Each rank
 * reads an even share of a SONATA file; rank 0 reads all of a table. */
#pragma once

#include "config/job.h"
#include "config/names.h"

/* A cell as a file gives it. */
typedef struct {
    double id;
    const char *name; /* in place of the id, until the next row; else NULL */
} HebbRowCell;

typedef struct {
    HebbRowCell cells[2]; /* an edge's source and target, or a spike's cell */
    double time_ms;       /* an edge's delay, or a spike's time */
    double weight, nsyns; /* of one of an edge's synapses, and how many it stands for */
    bool has_weight, has_time;
    bool inhibits; /* whatever the sign of its weight */
    bool is_undirected;
    int64_t number; /* the line of a table, from 1; the row of a SONATA file, from 0 */
} HebbRow;

/* Consecutive edges that are directed, and give two ids, a weight and nothing else. */
typedef struct {
    const double *ids[2], *weights;
    int64_t first_number, count;
} HebbPlainRows;

typedef struct {
    const HebbTeam *team;
    const HebbJob *job;
    const HebbInputFile *file;
    HebbRowKind kind;

    /* The job's names for the populations at each end, and for the projection, or NULL. They choose among a
     * file's populations if the job does not. */
    const char *ends[2], *projection;
} HebbRowRequest;

typedef struct HebbRowReader HebbRowReader;
struct HebbRowReader {
    HebbRowRequest request;
    const char *path; /* of the file that is being read */
    bool is_sonata, ended;

    /* For a table, only rank 0 knows these. */
    bool has_weights, has_delays; /* for some of its rows at least */
    double expected_rows;         /* in the whole file; for a table a guess from its size */
    double unit_ms;               /* in which the file gave its times */
    char *populations[2]; /* in which the file counts each of a row's cells; NULL if it does not say */

    /* Each format sets these as it opens. */
    void *state;
    HebbStatus (*next)(HebbRowReader *reader, HebbRow *row);
    void (*release)(void *state);

    /* A short cut that a format may offer: a look at the plain rows that come next, if it has any at hand,
     * and a way past some of them. */
    HebbPlainRows (*peek)(const void *state);
    void (*skip)(void *state, int64_t count);
};

/* Call hebb_rows_close even after a failure. Collective, but the ranks' outcomes may differ. */
HebbStatus hebb_rows_open(HebbRowReader *reader, HebbRowRequest request);
void hebb_rows_close(HebbRowReader *reader);

/* Gives a row, or else sets reader->ended. */
HebbStatus hebb_rows_next(HebbRowReader *reader, HebbRow *row);

/* Fails as bad input, naming the file and the row. */
HebbStatus hebb_rows_fail(const HebbRowReader *reader, int64_t number, const char *format, ...)
    HEBB_PRINTF(3);

/* The formats, for hebb_rows_open. */
HebbStatus hebb_open_table_rows(HebbRowReader *reader);
HebbStatus hebb_open_sonata_edges(HebbRowReader *reader);
HebbStatus hebb_open_sonata_spikes(HebbRowReader *reader);

/* For them: fails, with the list of the file's populations. */
HebbStatus hebb_rows_fail_to_choose(const HebbRowReader *reader, const HebbNode *populations);

/* For them: warns that a key of the file's is given, but has no effect on a file of this format. */
void hebb_rows_warn_of_key(const HebbRowReader *reader, const char *key, const char *reason);
