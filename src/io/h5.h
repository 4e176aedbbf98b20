/* A thin layer over HDF5. A failed write is fatal: after one, parallel HDF5 may hang or crash in any call,
 * even in closing the file. Reads return whether they worked, since a file may hold anything.
 *
 * On a file that was opened for a team, every call is collective. Attributes and whole arrays get rank 0's
 * values and sizes, whatever the others give:
 * ranks that differed in a collective call would damage the file. */
#pragma once

#include <hdf5.h>

#include "parallel/team.h"
#include "parallel/watchdog.h"

typedef struct {
    hid_t id, transfer;
    char *path;
    HebbTeam team;
    int alias; /* a descriptor by which MPI knows the folder, or -1 */
} HebbH5;

/* For a program, before any other call. HDF5 otherwise closes files at exit, which is collective: a rank that
 * a failing library ends would wait for the others for ever. */
void hebb_h5_leave_open_at_exit(void);

/* With a NULL team, this process alone uses the file. */
HebbStatus hebb_h5_create(const HebbTeam *team, const char *path, HebbH5 *file);
HebbStatus hebb_h5_open(const HebbTeam *team, const char *path, bool writable, HebbH5 *file);
void hebb_h5_close(HebbH5 *file);

/* The same file, for a hebb_h5_read in which the other ranks take no part. It is not to be closed. */
HebbH5 hebb_h5_alone(const HebbH5 *file);

/* Lets every rank read what any has written so far. */
void hebb_h5_share_writes(const HebbH5 *file);

bool hebb_h5_is_hdf5(const char *path);

/* Makes an HDF5 call, which may wait for other ranks, and returns an id or status that is not an error. */
#define hebb_h5_check(file, call) (hebb_wait_begin(), hebb_h5_end_call(file, call))
hid_t hebb_h5_end_call(const HebbH5 *file, hid_t result);

bool hebb_h5_has(const HebbH5 *file, const char *path);

/* Attributes of the object at `path`, or else of the root. Putting one that exists overwrites it in place. */
void hebb_h5_put(const HebbH5 *file, const char *path, const char *name, hid_t type, int64_t count,
                 const void *values);
void hebb_h5_put_int(const HebbH5 *file, const char *name, int64_t value);
void hebb_h5_put_string(const HebbH5 *file, const char *path, const char *name, const char *text);
bool hebb_h5_get(const HebbH5 *file, const char *name, hid_t type, int64_t count, void *values);
char *hebb_h5_get_string(const HebbH5 *file, const char *path, const char *name); /* NULL if there is none */

/* The root's `format` and `format_version`. `what` names the kind of file in errors, which are bad input. */
void hebb_h5_put_format(const HebbH5 *file, const char *format, int64_t version);
int64_t hebb_h5_format_version(const HebbH5 *file, const char *format); /* 0 if it has another format */
HebbStatus hebb_h5_check_format(const HebbH5 *file, const char *format, int64_t version, const char *what);

/* A dataset of `rows` values, or of rows of `width` values if that is not 0.
 * With `chunk_rows` it can grow. */
hid_t hebb_h5_make_dataset(const HebbH5 *file, const char *path, hid_t type, int64_t rows, int64_t width,
                           int64_t chunk_rows);

/* Values first..first+count-1 of a dataset, taken row by row. `count` may be 0. */
void hebb_h5_write(const HebbH5 *file, hid_t dataset, hid_t type, int64_t first, int64_t count,
                   const void *values);
bool hebb_h5_read(const HebbH5 *file, hid_t dataset, hid_t type, int64_t first, int64_t count, void *values);

/* The values at `count` indices, at least one, taken row by row. Rising indices are much the quickest. */
bool hebb_h5_pick(const HebbH5 *file, hid_t dataset, hid_t type, const int64_t *indices, int64_t count,
                  void *values);

/* The number of values in a dataset; -1 if it is not one, or has more than two dimensions. */
int64_t hebb_h5_length(hid_t dataset);

/* A whole dataset from rank 0. It is made, or replaced if its size differs. */
void hebb_h5_put_array(const HebbH5 *file, const char *path, hid_t type, int64_t rows, int64_t width,
                       const void *values);

/* The same for a table that has a row from each rank. */
void hebb_h5_put_rank_rows(const HebbH5 *file, const char *path, hid_t type, int64_t width, const void *row);

/* Long text is a dataset of bytes: a parallel file cannot hold variable-length datasets, nor large
 * attributes. */
void hebb_h5_put_text(const HebbH5 *file, const char *path, const char *text);

/* A whole dataset in new memory, with a zero byte after it; NULL if it cannot be read. */
void *hebb_h5_get_array(const HebbH5 *file, const char *path, hid_t type, int64_t *count);
char *hebb_h5_get_text(const HebbH5 *file, const char *path);
