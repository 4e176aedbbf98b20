/* A ragged array: records of any length, one for a tile, laid end to end in the order of the tiles whichever
 * rank owns them. Each rank takes one stretch of the whole, a piece at a time, so memory stays small and
 * every write is contiguous.
 *
 * In a file, an array is a group with the datasets `tile`, `length` and `words`, and a checksum. All calls
 * are collective. */
#pragma once

#include "io/h5.h"
#include "network/domain.h"

/* Fills `words` with a tile's record unless it is NULL, and returns the length, 0 if there is none. Many
 * threads measure at once. */
typedef int64_t (*HebbPack)(const void *context, int64_t local_tile, uint32_t *words);

typedef struct {
    int64_t tile, length;
} HebbRaggedEntry;

typedef struct {
    uint32_t *words;
    int64_t first_entry, end_entry; /* among this rank's */
    int64_t first_word, word_count; /* in the whole array */
    int64_t capacity;
} HebbRaggedPiece;

typedef struct {
    const HebbDomain *domain;
    HebbPack pack;
    const void *context;
    HebbRaggedEntry *entries; /* this rank's stretch */
    int64_t entry_count, first_entry, total_entries, total_words;
    HebbRaggedPiece piece;
} HebbRaggedArray;

HebbRaggedArray hebb_ragged_open(const HebbDomain *domain, HebbPack pack, const void *context);
void hebb_ragged_close(HebbRaggedArray *array);

/* Fetches this rank's next piece, which may be empty. False once no rank has any left. */
bool hebb_ragged_next(HebbRaggedArray *array);

void hebb_ragged_write(HebbRaggedArray *array, const HebbH5 *file, const char *name);

/* Gives each record to `unpack` on the rank that owns its tile; that returns whether the record is valid.
 * Fails as bad input if the array is damaged, perhaps after some records have been given. */
typedef bool (*HebbUnpack)(void *context, int64_t local_tile, const uint32_t *words, int64_t length);
HebbStatus hebb_ragged_read(const HebbDomain *domain, const HebbH5 *file, const char *name, HebbUnpack unpack,
                            void *context);
