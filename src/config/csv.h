/* Reads CSV a row at a time, as spreadsheets save it: with commas, tabs, or semicolons and decimal commas;
 * with quotes, empty rows, and a title above the header; in any encoding of decode.h. Under a header, spaces
 * may part the fields too, as NumPy and SONATA write them. */
#pragma once

#include "config/decode.h"
#include "config/node.h"

typedef struct {
    HebbPlace place; /* of the current row */
    int64_t field_count;
    char delimiter; /* until it is known, each row is cut at whichever suits it best */
    char row_delimiter;
    char decimal_mark; /* once a number has shown it beyond doubt */

    HebbDecoder decoder;
    int64_t next_line, header_fields;
    int64_t guessed_line; /* the first with a number whose decimal mark was a guess */
    bool is_held;         /* the next row is the current one again */
    HebbText raw, fields; /* the row as written; its trimmed fields, each ending in a NUL */
    int64_t *starts, start_capacity;
} HebbCsv;

typedef struct {
    const char
        *names; /* the accepted spellings, separated by spaces; case, blanks and underscores are ignored */
    bool optional;
    int64_t index;     /* set by hebb_csv_find_header; -1 if the column is absent */
    bool says_seconds; /* set too: its heading ends in the unit s */
} HebbCsvColumn;

HebbStatus hebb_csv_open(const char *path, HebbCsv *csv);
HebbCsv hebb_csv_start(FILE *file, const char *name); /* takes over the file */
void hebb_csv_close(HebbCsv *csv);

/* Moves to the next row that holds anything. At the end of the file, field_count is 0. */
HebbStatus hebb_csv_next(HebbCsv *csv);

bool hebb_csv_is_comment(const HebbCsv *csv); /* which only a row above the header can be */

/* Moves to the first row that names all the required columns. */
HebbStatus hebb_csv_find_header(HebbCsv *csv, HebbCsvColumn *columns, int count);

/* Whether a heading is one of `names`, which are as in HebbCsvColumn. */
bool hebb_csv_is_named(const char *heading, const char *names);

/* Cuts the current row, and the rest of the file, at this delimiter. */
void hebb_csv_fix_delimiter(HebbCsv *csv, char delimiter);

/* "" for a column beyond the row's end. */
const char *hebb_csv_field(const HebbCsv *csv, int64_t column);

/* A finite number. `what` names the column in the error. */
HebbStatus hebb_csv_number(HebbCsv *csv, int64_t column, const char *what, bool is_id, HebbNumber *number);
