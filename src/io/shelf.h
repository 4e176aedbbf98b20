/* Records of any length, one for a tile, laid end to end in the order of the tiles whichever rank owns them.
 * Each rank takes one stretch of the whole, a piece at a time, so memory stays small and every write is
 * contiguous.
 *
 * In a file, a shelf is a group with the datasets `tile`, `length` and `words`, and a checksum. All calls are
 * collective. */
#pragma once

#include "engine/engine.h"
#include "io/h5.h"

/* Many threads call these at once. A tile of length 0 has no record. */
typedef struct {
    int64_t (*measure)(const void *context, int64_t local_tile); /* in 32-bit words */
    void (*pack)(const void *context, int64_t local_tile, uint32_t *words);
    const void *context;
} HebbTileRecords;

typedef struct {
    int64_t tile, length;
} HebbShelfEntry;

typedef struct {
    uint32_t *words;
    int64_t first_entry, end_entry; /* among this rank's */
    int64_t first_word, word_count; /* in the whole shelf */
    int64_t capacity;
} HebbShelfPiece;

typedef struct {
    const HebbEngine *engine;
    HebbTileRecords records;
    HebbShelfEntry *entries; /* this rank's stretch */
    int64_t entry_count, first_entry, total_entries, total_words;
    HebbShelfPiece piece;
} HebbShelf;

HebbShelf hebb_shelf_open(const HebbEngine *engine, HebbTileRecords records);
void hebb_shelf_close(HebbShelf *shelf);

/* Fetches this rank's next piece, which may be empty. False once no rank has any left. */
bool hebb_shelf_next(HebbShelf *shelf);

void hebb_shelf_write(HebbShelf *shelf, const HebbH5 *file, const char *name);

/* Gives each record to `unpack` on the rank that owns its tile; that returns whether the record is valid.
 * Fails as bad input if the shelf is damaged, perhaps after some records have been given. */
typedef bool (*HebbUnpack)(HebbEngine *engine, int64_t local_tile, const uint32_t *words, int64_t length);
HebbStatus hebb_shelf_read(HebbEngine *engine, const HebbH5 *file, const char *name, HebbUnpack unpack);
