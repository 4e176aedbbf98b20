/* A dataset of results that grows at its end. All calls are collective. */
#pragma once

#include "io/h5.h"

typedef struct {
    const HebbH5 *file;
    hid_t dataset, type;
    int64_t first; /* the first of the values that were added */
} HebbColumn;

/* `width` is 0 for one dimension. `most_rows`, a guess, sets the size of the chunks. */
void hebb_column_create(const HebbH5 *file, const char *path, hid_t type, int64_t width, double most_rows);

/* The most that one chunk of such a column can leave unused. */
double hebb_column_slack(size_t value_bytes, int64_t width, double most_rows);

/* Adds room for `count` values, which must be whole rows. Write them, counting from 0, and then close. */
HebbColumn hebb_column_extend(const HebbH5 *file, const char *path, hid_t type, int64_t count);
void hebb_column_write(const HebbColumn *column, int64_t first, int64_t count, const void *values);
void hebb_column_close(const HebbColumn *column);

/* All three, for values that rank 0 holds. */
void hebb_column_append(const HebbH5 *file, const char *path, hid_t type, int64_t count, const void *values);
