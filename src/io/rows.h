/* Reads synapses or spikes a row at a time, from CSV or from SONATA in any of its dialects. Each rank reads
 * an even share of a SONATA file; rank 0 reads all of a CSV file. */
#pragma once

#include "config/csv.h"
#include "io/h5.h"

typedef enum { HEBB_ROWS_OF_EDGES, HEBB_ROWS_OF_SPIKES } HebbRowKind;

enum { HEBB_ROW_COLUMNS = 3 };

/* An edge's values are its source, target and weight; a spike's are its cell and its time in ms. */
typedef struct {
    double values[HEBB_ROW_COLUMNS];
    int64_t number; /* the line of a CSV file, from 1; the row of a SONATA file, from 0 */
} HebbRow;

typedef struct {
    const char *path;
    HebbRowKind kind;
    bool has_weights, is_sonata, ended;
    double expected_rows; /* in the whole file; for CSV a guess from its size */

    HebbCsv csv;
    HebbCsvColumn columns[HEBB_ROW_COLUMNS];

    HebbH5 file;
    char *population; /* its path */
    hid_t datasets[HEBB_ROW_COLUMNS + 2];
    double *piece, time_unit;
    int64_t next, end, piece_first, piece_count, piece_capacity;
} HebbRowReader;

/* `population` may be NULL. Call hebb_rows_close even after a failure. Collective. */
HebbStatus hebb_rows_open(HebbRowReader *reader, const HebbTeam *team, const char *path,
                          const char *population, HebbRowKind kind);
void hebb_rows_close(HebbRowReader *reader);

/* Gives a row, or else sets reader->ended. */
HebbStatus hebb_rows_next(HebbRowReader *reader, HebbRow *row);

/* Fails as bad input, naming the file and the row. */
HebbStatus hebb_rows_fail(const HebbRowReader *reader, int64_t number, const char *format, ...)
    HEBB_PRINTF(3);
