#include "io/shelf.h"

#include <fcntl.h>
#include <string.h>
#include <unistd.h>
#include <xxhash.h>

#include "base/files.h"
#include "base/order.h"

enum { PIECE_WORDS = 1 << 20, ROUND_PIECES = 64 };
enum { ENTRY_WORDS = sizeof(HebbShelfEntry) / sizeof(uint32_t) };

static void begin_stretch(HebbShelf *shelf) {
    const HebbTeam *team = &shelf->engine->team;
    int64_t words = 0;
    for (int64_t i = 0; i < shelf->entry_count; i++)
        words += shelf->entries[i].length;
    shelf->first_entry = hebb_team_before(team, shelf->entry_count);
    shelf->total_entries = hebb_team_total(team, shelf->entry_count);
    shelf->piece.first_word = hebb_team_before(team, words);
    shelf->total_words = hebb_team_total(team, words);
}

HebbShelf hebb_shelf_open(const HebbEngine *engine, HebbTileRecords records) {
    HebbShelf shelf = {.engine = engine, .records = records};
    int64_t *lengths = hebb_allocate(engine->tiles, sizeof *lengths), capacity = 0;
#pragma omp parallel for num_threads(engine->team.threads) schedule(dynamic, 64)
    for (int64_t tile = 0; tile < engine->tiles; tile++) {
        const int64_t length = records.measure(records.context, tile);
        if (length > 0)
            lengths[tile] = length; /* leaving the pages of resting tiles untouched */
    }
    for (int64_t tile = 0; tile < engine->tiles; tile++) {
        if (lengths[tile] == 0)
            continue;
        shelf.entries = hebb_grow(shelf.entries, &capacity, shelf.entry_count + 1, sizeof *shelf.entries);
        shelf.entries[shelf.entry_count++] = (HebbShelfEntry){hebb_engine_tile(engine, tile), lengths[tile]};
    }
    free(lengths);
    HebbPost post = hebb_post_open(&engine->team, sizeof *shelf.entries);
    hebb_order_records(&post, shelf.entries, shelf.entry_count);
    free(shelf.entries);
    shelf.entries = post.received;
    shelf.entry_count = post.received_count;
    post.received = NULL;
    hebb_post_close(&post);
    begin_stretch(&shelf);
    return shelf;
}

void hebb_shelf_close(HebbShelf *shelf) {
    free(shelf->entries);
    free(shelf->piece.words);
}

static bool has_more(const HebbShelf *shelf) {
    return shelf->piece.end_entry < shelf->entry_count;
}

static bool any_has_more(const HebbShelf *shelf) {
    return hebb_team_total(&shelf->engine->team, has_more(shelf)) > 0;
}

/* Moves to this rank's next piece, which may be empty. */
static void advance(HebbShelf *shelf) {
    HebbShelfPiece *piece = &shelf->piece;
    piece->first_word += piece->word_count;
    piece->first_entry = piece->end_entry;
    for (piece->word_count = 0; has_more(shelf) && piece->word_count < PIECE_WORDS;)
        piece->word_count += shelf->entries[piece->end_entry++].length;
    piece->words = hebb_grow(piece->words, &piece->capacity, piece->word_count, sizeof *piece->words);
}

static void answer_requests(const HebbShelf *shelf, const HebbPost *requests, HebbPost *replies) {
    const HebbShelfEntry *request = requests->received;
    for (int rank = 0; rank < requests->team.ranks; rank++) {
        for (int i = 0; i < requests->received_counts[rank]; i++, request++) {
            int64_t local;
            hebb_engine_locate(shelf->engine, request->tile, &local);
            shelf->records.pack(shelf->records.context, local, hebb_post_add(replies, rank, request->length));
        }
    }
}

bool hebb_shelf_next(HebbShelf *shelf) {
    if (!any_has_more(shelf))
        return false;
    advance(shelf);
    const HebbEngine *engine = shelf->engine;
    const HebbShelfEntry *entries = shelf->entries + shelf->piece.first_entry;
    const int64_t count = shelf->piece.end_entry - shelf->piece.first_entry;
    HebbPost requests = hebb_post_open(&engine->team, sizeof *entries),
             replies = hebb_post_open(&engine->team, sizeof(uint32_t));
    for (int64_t i = 0, local; i < count; i++) {
        const int owner = hebb_engine_locate(engine, entries[i].tile, &local);
        if (owner != engine->team.rank)
            *(HebbShelfEntry *)hebb_post_add(&requests, owner, 1) = entries[i];
    }
    hebb_post_deliver(&requests);
    answer_requests(shelf, &requests, &replies);
    hebb_post_deliver(&replies);

    uint32_t *words = shelf->piece.words;
    for (int64_t i = 0, local; i < count; words += entries[i++].length) {
        const int owner = hebb_engine_locate(engine, entries[i].tile, &local);
        if (owner == engine->team.rank) {
            shelf->records.pack(shelf->records.context, local, words);
        } else {
            memcpy(words, (const uint32_t *)replies.received + replies.received_starts[owner],
                   (size_t)entries[i].length * sizeof *words);
            replies.received_starts[owner] += (int)entries[i].length;
        }
    }
    hebb_post_close(&requests);
    hebb_post_close(&replies);
    return true;
}

/* A sum over the records, so it does not depend on how they are shared out. */
static uint64_t hash_piece(const HebbShelf *shelf) {
    uint64_t sum = 0;
    const uint32_t *words = shelf->piece.words;
    for (int64_t i = shelf->piece.first_entry; i < shelf->piece.end_entry;
         words += shelf->entries[i++].length)
        sum += hebb_mix(XXH3_64bits(words, (size_t)shelf->entries[i].length * sizeof *words) +
                        hebb_mix((uint64_t)shelf->entries[i].tile));
    return sum;
}

typedef struct {
    char tile[48], length[48], words[48], checksum[48];
} Names;

static Names names_of(const char *name) {
    Names names;
    snprintf(names.tile, sizeof names.tile, "/%s/tile", name);
    snprintf(names.length, sizeof names.length, "/%s/length", name);
    snprintf(names.words, sizeof names.words, "/%s/words", name);
    snprintf(names.checksum, sizeof names.checksum, "%s_checksum", name);
    return names;
}

static void write_index(const HebbShelf *shelf, const HebbH5 *file, const char *path, bool lengths) {
    int64_t *values = hebb_allocate(shelf->entry_count, sizeof *values);
    for (int64_t i = 0; i < shelf->entry_count; i++)
        values[i] = lengths ? shelf->entries[i].length : shelf->entries[i].tile;
    const hid_t dataset = hebb_h5_make_dataset(file, path, H5T_NATIVE_INT64, shelf->total_entries, 0, 0);
    hebb_h5_write(file, dataset, H5T_NATIVE_INT64, shelf->first_entry, shelf->entry_count, values);
    hebb_h5_check(file, H5Dclose(dataset));
    free(values);
}

void hebb_shelf_write(HebbShelf *shelf, const HebbH5 *file, const char *name) {
    const Names names = names_of(name);
    write_index(shelf, file, names.tile, false);
    write_index(shelf, file, names.length, true);
    const hid_t dataset =
        hebb_h5_make_dataset(file, names.words, H5T_NATIVE_UINT32, shelf->total_words, 0, 0);
    const off_t start = (off_t)H5Dget_offset(dataset);
    const int descriptor = open(file->path, O_RDONLY | O_CLOEXEC);
    uint64_t checksum = 0;
    while (hebb_shelf_next(shelf)) {
        const HebbShelfPiece *piece = &shelf->piece;
        checksum += hash_piece(shelf);
        hebb_h5_write(file, dataset, H5T_NATIVE_UINT32, piece->first_word, piece->word_count, piece->words);
        /* Only a hint: the disk starts on this piece while the next is packed. */
        if (piece->word_count > 0)
            sync_file_range(descriptor, start + 4 * piece->first_word, 4 * piece->word_count,
                            SYNC_FILE_RANGE_WRITE);
    }
    if (descriptor >= 0)
        close(descriptor);
    hebb_h5_check(file, H5Dclose(dataset));
    hebb_h5_put_int(file, names.checksum, hebb_team_total(&shelf->engine->team, (int64_t)checksum));
}

static bool all_agree(const HebbEngine *engine, bool holds) {
    return hebb_team_total(&engine->team, !holds) == 0;
}

/* Reads this rank's even share of the index, and checks it against the network and the words. */
static bool read_index(HebbShelf *shelf, const HebbH5 *file, const Names *names, int64_t words) {
    const HebbEngine *engine = shelf->engine;
    const hid_t tiles = H5Dopen2(file->id, names->tile, H5P_DEFAULT),
                lengths = H5Dopen2(file->id, names->length, H5P_DEFAULT);
    const int64_t total = hebb_h5_length(tiles),
                  network_tiles = engine->network->primitives * engine->network->tiles;
    bool is_valid = total >= 0 && total <= network_tiles && total == hebb_h5_length(lengths);
    if (is_valid) {
        const int64_t first = hebb_share(total, engine->team.rank, engine->team.ranks);
        const int64_t count = shelf->entry_count =
            hebb_share(total, engine->team.rank + 1, engine->team.ranks) - first;
        int64_t *values = hebb_allocate(2 * count, sizeof *values);
        is_valid = hebb_h5_read(file, tiles, H5T_NATIVE_INT64, first, count, values);
        is_valid &= hebb_h5_read(file, lengths, H5T_NATIVE_INT64, first, count, values + count);
        shelf->entries = hebb_allocate(count, sizeof *shelf->entries);
        for (int64_t i = 0; i < count && is_valid; i++) {
            shelf->entries[i] = (HebbShelfEntry){values[i], values[count + i]};
            is_valid = values[i] > (i > 0 ? values[i - 1] : -1) && values[i] < network_tiles &&
                       values[count + i] > 0 && values[count + i] <= words;
            words -= is_valid ? values[count + i] : 0;
        }
        free(values);
    }
    H5Dclose(tiles);
    H5Dclose(lengths);
    return all_agree(engine, is_valid);
}

typedef struct {
    HebbShelf shelf;
    HebbEngine *engine;
    HebbUnpack unpack;
    HebbPost post;
    uint64_t checksum;
} Reader;

/* Unpacks this rank's own records of the piece, and posts the others, adding their words to `posted`. */
static bool deal_piece(Reader *reader, int64_t *posted) {
    const HebbShelf *shelf = &reader->shelf;
    const uint32_t *words = shelf->piece.words;
    reader->checksum += hash_piece(shelf);
    for (int64_t i = shelf->piece.first_entry, local; i < shelf->piece.end_entry;
         words += shelf->entries[i++].length) {
        const HebbShelfEntry entry = shelf->entries[i];
        const int owner = hebb_engine_locate(reader->engine, entry.tile, &local);
        if (owner != reader->engine->team.rank) {
            uint32_t *parcel = hebb_post_add(&reader->post, owner, ENTRY_WORDS + entry.length);
            memcpy(parcel, &entry, sizeof entry);
            memcpy(parcel + ENTRY_WORDS, words, (size_t)entry.length * sizeof *words);
            *posted += entry.length;
        } else if (!reader->unpack(reader->engine, local, words, entry.length)) {
            return false;
        }
    }
    return true;
}

static bool unpack_received(const Reader *reader) {
    HebbShelfEntry entry;
    for (int64_t at = 0, local; at < reader->post.received_count; at += ENTRY_WORDS + entry.length) {
        const uint32_t *parcel = (const uint32_t *)reader->post.received + at;
        memcpy(&entry, parcel, sizeof entry);
        hebb_engine_locate(reader->engine, entry.tile, &local);
        if (!reader->unpack(reader->engine, local, parcel + ENTRY_WORDS, entry.length))
            return false;
    }
    return true;
}

/* All ranks read a piece together. A rank that finds little in it for the others then reads on alone: in
 * lockstep, none could unpack while another waits for the disk. */
static bool read_round(Reader *reader, const HebbH5 *file, hid_t dataset) {
    HebbShelf *shelf = &reader->shelf;
    const HebbShelfPiece *piece = &shelf->piece;
    const HebbH5 alone = hebb_h5_alone(file);
    int64_t posted = 0;
    int pieces = 0;
    bool is_valid;
    do {
        advance(shelf);
        is_valid = hebb_h5_read(pieces == 0 ? file : &alone, dataset, H5T_NATIVE_UINT32, piece->first_word,
                                piece->word_count, piece->words) &&
                   deal_piece(reader, &posted);
        /* A large shelf would otherwise take as much memory again in the page cache. */
        if (pieces > 0)
            hebb_uncache(file->path, (int64_t)H5Dget_offset(dataset) + 4 * (piece->first_word - PIECE_WORDS),
                         4 * (PIECE_WORDS + piece->word_count));
    } while (is_valid && has_more(shelf) && posted < PIECE_WORDS / 2 && ++pieces < ROUND_PIECES);
    hebb_post_deliver(&reader->post);
    return is_valid && unpack_received(reader);
}

HebbStatus hebb_shelf_read(HebbEngine *engine, const HebbH5 *file, const char *name, HebbUnpack unpack) {
    const Names names = names_of(name);
    Reader reader = {{.engine = engine}, engine, unpack, hebb_post_open(&engine->team, sizeof(uint32_t)), 0};
    const hid_t dataset = H5Dopen2(file->id, names.words, H5P_DEFAULT);
    const int64_t words = hebb_h5_length(dataset);
    int64_t expected = 0;
    hsize_t file_bytes = 0;
    H5Fget_filesize(file->id, &file_bytes);
    bool is_valid = words >= 0 && (hsize_t)words <= file_bytes &&
                    hebb_h5_get(file, names.checksum, H5T_NATIVE_INT64, 1, &expected) &&
                    read_index(&reader.shelf, file, &names, words);
    if (is_valid)
        begin_stretch(&reader.shelf);
    is_valid = is_valid && reader.shelf.total_words == words;
    while (all_agree(engine, is_valid) && any_has_more(&reader.shelf))
        is_valid = read_round(&reader, file, dataset);
    hebb_post_close(&reader.post);
    H5Dclose(dataset);
    hebb_shelf_close(&reader.shelf);
    if (all_agree(engine, is_valid) && hebb_team_total(&engine->team, (int64_t)reader.checksum) == expected)
        return HEBB_OK;
    return hebb_fail(HEBB_BAD_INPUT, "%s: damaged: /%s fails its checksum", file->path, name);
}
