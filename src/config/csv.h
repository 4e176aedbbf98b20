/* Reads CSV a row at a time, as spreadsheets save it: with commas, tabs, or semicolons and decimal commas;
 * with quotes, empty rows, and a title above the header; in any encoding of decode.h. Spaces may part the
 * fields too, as NumPy and SONATA write them. */
#pragma once

#include "config/decode.h"
#include "config/node.h"

typedef struct {
    HebbPlace place; /* of the current row */
    int64_t field_count;
    char delimiter; /* until it is known, each row is cut at whichever suits it best */
    char row_delimiter;
    char decimal_mark;        /* once a number has shown it beyond doubt */
    bool may_have_attributes; /* a row may end as networkx ends it: {'weight': 0.5} */
    const char *attributes;   /* of the current row, from the brace on; else NULL */

    HebbDecoder decoder;
    int64_t next_line, header_fields;
    int64_t guessed_line; /* the first with a number whose decimal mark was a guess */
    char *header;         /* as written. It is passed over if it comes again, as in files that were joined. */
    bool is_pipe;         /* it could not be rewound */
    HebbText raw, fields; /* the row as written; its trimmed fields, each ending in a NUL */
    int64_t *starts, start_capacity;
} HebbCsv;

HebbStatus hebb_csv_open(const char *path, HebbCsv *csv);
HebbStatus hebb_csv_open_named(const HebbNode *name, HebbCsv *csv); /* by a path in a job */
void hebb_csv_close(HebbCsv *csv);

/* For a file that has just been opened. */
bool hebb_csv_is_hdf5(const HebbCsv *csv);

/* Goes back to the start, and forgets the delimiter. */
void hebb_csv_rewind(HebbCsv *csv);

/* Moves past the row that starts on this line, if it is not 0. */
HebbStatus hebb_csv_pass_header(HebbCsv *csv, int64_t line);

/* Moves to the next row that holds anything. At the end of the file, field_count is 0. */
HebbStatus hebb_csv_next(HebbCsv *csv);

bool hebb_csv_is_comment(const HebbCsv *csv); /* which only a row above the header can be */

/* Whether a heading is one of `names`, which are separated by spaces. Case, blanks, brackets and underscores
 * are ignored. */
bool hebb_csv_is_named(const char *heading, const char *names);

/* Cuts the current row again: at this delimiter, or with 0 at whichever suits it best. */
void hebb_csv_cut(HebbCsv *csv, char delimiter);

/* Cuts the current row, and the rest of the file, at this delimiter. */
void hebb_csv_fix_delimiter(HebbCsv *csv, char delimiter);

/* "" for a column beyond the row's end. */
const char *hebb_csv_field(const HebbCsv *csv, int64_t column);

/* Whether a field is a number, with either decimal mark. For telling what a field is, not for its value. */
bool hebb_csv_is_number(const char *field, HebbNumber *number);

/* A number among the row's attributes; NaN if it has none of that name. */
HebbStatus hebb_csv_attribute(const HebbCsv *csv, const char *name, double *value);

/* A finite number. `what` names the column in the error. */
HebbStatus hebb_csv_number(HebbCsv *csv, int64_t column, const char *what, bool is_id, HebbNumber *number);
