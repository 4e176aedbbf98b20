/* Makes job text safe for libconfig.
 *
 * libconfig 1.5 wraps large integers, drops the rest of a file after an unclosed comment, resolves includes
 * from the wrong folder, and answers many ordinary slips with a bare "syntax error". So it gets only what has
 * been through here: no comments or includes, lists in place of arrays, and every number and string as a
 * tagged string that still holds exactly what the user wrote. */
#pragma once

#include <stdio.h>

#include "config/node.h"

enum { HEBB_TAG_NUMBER = 'n', HEBB_TAG_STRING = 's', HEBB_TAG_TABLE = 't' };

/* Starts zeroed. */
typedef struct {
    HebbText text;
    HebbPlace *lines; /* where each line of `text` came from */
    int64_t line_count, line_capacity;
    HebbNode *table; /* a long list of compounds, for which libconfig would need a kilobyte each */
} HebbScanned;

/* `name` labels the errors, and anchors includes. With `numbered` false, places carry no line. */
HebbStatus hebb_scan(FILE *file, const char *name, bool numbered, HebbScanned *scanned);
void hebb_scanned_free(HebbScanned *scanned);
