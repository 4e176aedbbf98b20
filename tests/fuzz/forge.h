/* A checkpoint as arrays of numbers, which a fuzz target may change at will and then write as sound HDF5.
 * It follows docs/formats.md, and shares no code with the product's writer but the packing of records. */
#pragma once

#include "engine/snapshot.h"
#include "io/h5.h"
#include "support.h"

typedef struct {
    char name[32]; /* a dataset's starts with a slash; any other is an attribute of the root */
    hid_t type;
    int64_t *values, count, capacity;
    bool is_absent;
} ForgedArray;

enum { FORGED_ARRAYS = 11 + 4 * HEBB_SECTION_COUNT };

typedef struct {
    ForgedArray arrays[FORGED_ARRAYS];
    int count;
} Forgery;

/* The true checkpoint of an engine on one rank. */
Forgery forgery_of(HebbEngine *engine, const HebbUndo *undo);
Forgery forgery_copy(const Forgery *forgery);
void forgery_free(Forgery *forgery);

/* NULL if there is none of that name. */
ForgedArray *forgery_find(Forgery *forgery, const char *name);
void forgery_append(ForgedArray *array, int64_t value);

/* Makes the checksums fit the contents, so that the checks behind them are reached. */
void forgery_seal(Forgery *forgery);
void forgery_write(const Forgery *forgery, const char *path);
