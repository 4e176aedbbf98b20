#include "io/ragged_array.h"

#include <fcntl.h>
#include <string.h>
#include <unistd.h>
#include <xxhash.h>

#include "base/files.h"
#include "parallel/sort.h"

enum { PIECE_WORDS = 1 << 20, ROUND_PIECES = 64 };
enum { ENTRY_WORDS = sizeof(HebbRaggedEntry) / sizeof(uint32_t) };

static void begin_stretch(HebbRaggedArray *array) {
    const HebbTeam *team = &array->domain->team;
    int64_t words = 0;
    for (int64_t i = 0; i < array->entry_count; i++)
        words += array->entries[i].length;
    array->first_entry = hebb_team_before(team, array->entry_count);
    array->total_entries = hebb_team_total(team, array->entry_count);
    array->piece.first_word = hebb_team_before(team, words);
    array->total_words = hebb_team_total(team, words);
}

HebbRaggedArray hebb_ragged_open(const HebbDomain *domain, HebbPack pack, const void *context) {
    HebbRaggedArray array = {.domain = domain, .pack = pack, .context = context};
    int64_t *lengths = hebb_allocate(domain->tiles, sizeof *lengths), capacity = 0;
#pragma omp parallel for num_threads(domain->team.threads) schedule(dynamic, 64)
    for (int64_t tile = 0; tile < domain->tiles; tile++) {
        const int64_t length = pack(context, tile, NULL);
        if (length > 0)
            lengths[tile] = length; /* leaving the pages of resting tiles untouched */
    }
    for (int64_t tile = 0; tile < domain->tiles; tile++) {
        if (lengths[tile] == 0)
            continue;
        array.entries = hebb_grow(array.entries, &capacity, array.entry_count + 1, sizeof *array.entries);
        array.entries[array.entry_count++] = (HebbRaggedEntry){hebb_domain_tile(domain, tile), lengths[tile]};
    }
    free(lengths);
    HebbAlltoall alltoall = hebb_alltoall_open(&domain->team, sizeof *array.entries);
    hebb_sort_records(&alltoall, array.entries, array.entry_count);
    free(array.entries);
    array.entries = alltoall.received;
    array.entry_count = alltoall.received_count;
    alltoall.received = NULL;
    hebb_alltoall_close(&alltoall);
    begin_stretch(&array);
    return array;
}

void hebb_ragged_close(HebbRaggedArray *array) {
    free(array->entries);
    free(array->piece.words);
}

static bool has_more(const HebbRaggedArray *array) {
    return array->piece.end_entry < array->entry_count;
}

static bool any_has_more(const HebbRaggedArray *array) {
    return hebb_team_total(&array->domain->team, has_more(array)) > 0;
}

/* Gives the piece whole records until it has `words` or more. It may be empty. */
static void size_piece(HebbRaggedArray *array, int64_t words) {
    HebbRaggedPiece *piece = &array->piece;
    piece->end_entry = piece->first_entry;
    for (piece->word_count = 0; has_more(array) && piece->word_count < words;)
        piece->word_count += array->entries[piece->end_entry++].length;
    piece->words = hebb_grow(piece->words, &piece->capacity, piece->word_count, sizeof *piece->words);
}

static void advance(HebbRaggedArray *array) {
    array->piece.first_word += array->piece.word_count;
    array->piece.first_entry = array->piece.end_entry;
    size_piece(array, PIECE_WORDS);
}

/* Asks the other ranks for their records of the piece. Returns the most words that any rank is asked for. */
static int64_t send_requests(const HebbRaggedArray *array, HebbAlltoall *requests) {
    const HebbDomain *domain = array->domain;
    for (int64_t i = array->piece.first_entry, local; i < array->piece.end_entry; i++) {
        const int owner = hebb_domain_locate(domain, array->entries[i].tile, &local);
        if (owner != domain->team.rank)
            *(HebbRaggedEntry *)hebb_alltoall_add(requests, owner, 1) = array->entries[i];
    }
    hebb_alltoall_deliver(requests);
    int64_t words = 0;
    for (int64_t i = 0; i < requests->received_count; i++)
        words += ((const HebbRaggedEntry *)requests->received)[i].length;
    return hebb_team_max(&domain->team, words);
}

static void answer_requests(const HebbRaggedArray *array, const HebbAlltoall *requests,
                            HebbAlltoall *replies) {
    const HebbRaggedEntry *request = requests->received;
    for (int rank = 0; rank < requests->team.ranks; rank++) {
        for (int i = 0; i < requests->received_counts[rank]; i++, request++) {
            int64_t local;
            hebb_domain_locate(array->domain, request->tile, &local);
            array->pack(array->context, local, hebb_alltoall_add(replies, rank, request->length));
        }
    }
}

bool hebb_ragged_next(HebbRaggedArray *array) {
    if (!any_has_more(array))
        return false;
    advance(array);
    const HebbDomain *domain = array->domain;
    HebbAlltoall requests = hebb_alltoall_open(&domain->team, sizeof *array->entries),
                 replies = hebb_alltoall_open(&domain->team, sizeof(uint32_t));
    /* Where the records crowd on one rank, all the others ask it at once, and so must ask for less. */
    const int64_t asked = send_requests(array, &requests);
    if (asked > 2 * (int64_t)PIECE_WORDS) {
        size_piece(array, 1 + (int64_t)((double)array->piece.word_count * PIECE_WORDS / (double)asked));
        send_requests(array, &requests);
    }
    const HebbRaggedEntry *entries = array->entries + array->piece.first_entry;
    const int64_t count = array->piece.end_entry - array->piece.first_entry;
    answer_requests(array, &requests, &replies);
    hebb_alltoall_deliver(&replies);

    uint32_t *words = array->piece.words;
    for (int64_t i = 0, local; i < count; words += entries[i++].length) {
        const int owner = hebb_domain_locate(domain, entries[i].tile, &local);
        if (owner == domain->team.rank) {
            array->pack(array->context, local, words);
        } else {
            memcpy(words, (const uint32_t *)replies.received + replies.received_starts[owner],
                   (size_t)entries[i].length * sizeof *words);
            replies.received_starts[owner] += (int)entries[i].length;
        }
    }
    hebb_alltoall_close(&requests);
    hebb_alltoall_close(&replies);
    return true;
}

/* A sum over the records, so it does not depend on how they are shared out. */
static uint64_t hash_piece(const HebbRaggedArray *array) {
    uint64_t sum = 0;
    const uint32_t *words = array->piece.words;
    for (int64_t i = array->piece.first_entry; i < array->piece.end_entry;
         words += array->entries[i++].length)
        sum += hebb_mix(XXH3_64bits(words, (size_t)array->entries[i].length * sizeof *words) +
                        hebb_mix((uint64_t)array->entries[i].tile));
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

static void write_index(const HebbRaggedArray *array, const HebbH5 *file, const char *path, bool lengths) {
    int64_t *values = hebb_allocate(array->entry_count, sizeof *values);
    for (int64_t i = 0; i < array->entry_count; i++)
        values[i] = lengths ? array->entries[i].length : array->entries[i].tile;
    const hid_t dataset = hebb_h5_make_dataset(file, path, H5T_NATIVE_INT64, array->total_entries, 0, 0);
    hebb_h5_write(file, dataset, H5T_NATIVE_INT64, array->first_entry, array->entry_count, values);
    hebb_h5_check(file, H5Dclose(dataset));
    free(values);
}

void hebb_ragged_write(HebbRaggedArray *array, const HebbH5 *file, const char *name) {
    const Names names = names_of(name);
    write_index(array, file, names.tile, false);
    write_index(array, file, names.length, true);
    const hid_t dataset =
        hebb_h5_make_dataset(file, names.words, H5T_NATIVE_UINT32, array->total_words, 0, 0);
    const off_t start = (off_t)H5Dget_offset(dataset);
    const int descriptor = open(file->path, O_RDONLY | O_CLOEXEC);
    uint64_t checksum = 0;
    while (hebb_ragged_next(array)) {
        const HebbRaggedPiece *piece = &array->piece;
        checksum += hash_piece(array);
        hebb_h5_write(file, dataset, H5T_NATIVE_UINT32, piece->first_word, piece->word_count, piece->words);
        /* Only a hint: the disk starts on this piece while the next is packed. */
        if (piece->word_count > 0)
            sync_file_range(descriptor, start + 4 * piece->first_word, 4 * piece->word_count,
                            SYNC_FILE_RANGE_WRITE);
    }
    if (descriptor >= 0)
        close(descriptor);
    hebb_h5_check(file, H5Dclose(dataset));
    hebb_h5_put_int(file, names.checksum, hebb_team_total(&array->domain->team, (int64_t)checksum));
}

static bool all_agree(const HebbDomain *domain, bool holds) {
    return hebb_team_total(&domain->team, !holds) == 0;
}

/* Reads this rank's even share of the index, and checks it against the network and the words. */
static bool read_index(HebbRaggedArray *array, const HebbH5 *file, const Names *names, int64_t words) {
    const HebbDomain *domain = array->domain;
    const hid_t tiles = H5Dopen2(file->id, names->tile, H5P_DEFAULT),
                lengths = H5Dopen2(file->id, names->length, H5P_DEFAULT);
    const int64_t total = hebb_h5_length(tiles), network_tiles = domain->network->total_tiles;
    bool is_valid = total >= 0 && total <= network_tiles && total == hebb_h5_length(lengths);
    if (is_valid) {
        const int64_t first = hebb_share(total, domain->team.rank, domain->team.ranks);
        const int64_t count = array->entry_count =
            hebb_share(total, domain->team.rank + 1, domain->team.ranks) - first;
        int64_t *values = hebb_allocate(2 * count, sizeof *values);
        is_valid = hebb_h5_read(file, tiles, H5T_NATIVE_INT64, first, count, values);
        is_valid &= hebb_h5_read(file, lengths, H5T_NATIVE_INT64, first, count, values + count);
        array->entries = hebb_allocate(count, sizeof *array->entries);
        for (int64_t i = 0; i < count && is_valid; i++) {
            array->entries[i] = (HebbRaggedEntry){values[i], values[count + i]};
            is_valid = values[i] > (i > 0 ? values[i - 1] : -1) && values[i] < network_tiles &&
                       values[count + i] > 0 && values[count + i] <= words;
            words -= is_valid ? values[count + i] : 0;
        }
        free(values);
    }
    H5Dclose(tiles);
    H5Dclose(lengths);
    return all_agree(domain, is_valid);
}

typedef struct {
    HebbRaggedArray array;
    HebbUnpack unpack;
    void *context;
    HebbAlltoall alltoall;
    uint64_t checksum;
} Reader;

/* Unpacks this rank's own records of the piece, and sends the others, adding their words to `queued`. */
static bool deal_piece(Reader *reader, int64_t *queued) {
    const HebbRaggedArray *array = &reader->array;
    const uint32_t *words = array->piece.words;
    reader->checksum += hash_piece(array);
    for (int64_t i = array->piece.first_entry, local; i < array->piece.end_entry;
         words += array->entries[i++].length) {
        const HebbRaggedEntry entry = array->entries[i];
        const int owner = hebb_domain_locate(reader->array.domain, entry.tile, &local);
        if (owner != reader->array.domain->team.rank) {
            uint32_t *parcel = hebb_alltoall_add(&reader->alltoall, owner, ENTRY_WORDS + entry.length);
            memcpy(parcel, &entry, sizeof entry);
            memcpy(parcel + ENTRY_WORDS, words, (size_t)entry.length * sizeof *words);
            *queued += entry.length;
        } else if (!reader->unpack(reader->context, local, words, entry.length)) {
            return false;
        }
    }
    return true;
}

static bool unpack_received(const Reader *reader) {
    HebbRaggedEntry entry;
    for (int64_t at = 0, local; at < reader->alltoall.received_count; at += ENTRY_WORDS + entry.length) {
        const uint32_t *parcel = (const uint32_t *)reader->alltoall.received + at;
        memcpy(&entry, parcel, sizeof entry);
        hebb_domain_locate(reader->array.domain, entry.tile, &local);
        if (!reader->unpack(reader->context, local, parcel + ENTRY_WORDS, entry.length))
            return false;
    }
    return true;
}

/* All ranks read a piece together. A rank that finds little in it for the others then reads on alone: in
 * lockstep, none could unpack while another waits for the disk. */
static bool read_round(Reader *reader, const HebbH5 *file, hid_t dataset) {
    HebbRaggedArray *array = &reader->array;
    const HebbRaggedPiece *piece = &array->piece;
    const HebbH5 alone = hebb_h5_alone(file);
    int64_t queued = 0;
    int pieces = 0;
    bool is_valid;
    do {
        advance(array);
        is_valid = hebb_h5_read(pieces == 0 ? file : &alone, dataset, H5T_NATIVE_UINT32, piece->first_word,
                                piece->word_count, piece->words) &&
                   deal_piece(reader, &queued);
        /* A large array would otherwise take as much memory again in the page cache. */
        if (pieces > 0)
            hebb_uncache(file->path, (int64_t)H5Dget_offset(dataset) + 4 * (piece->first_word - PIECE_WORDS),
                         4 * (PIECE_WORDS + piece->word_count));
    } while (is_valid && has_more(array) && queued < PIECE_WORDS / 2 && ++pieces < ROUND_PIECES);
    hebb_alltoall_deliver(&reader->alltoall);
    return is_valid && unpack_received(reader);
}

HebbStatus hebb_ragged_read(const HebbDomain *domain, const HebbH5 *file, const char *name, HebbUnpack unpack,
                            void *context) {
    const Names names = names_of(name);
    Reader reader = {
        {.domain = domain}, unpack, context, hebb_alltoall_open(&domain->team, sizeof(uint32_t)), 0};
    const hid_t dataset = H5Dopen2(file->id, names.words, H5P_DEFAULT);
    const int64_t words = hebb_h5_length(dataset);
    int64_t expected = 0;
    hsize_t file_bytes = 0;
    H5Fget_filesize(file->id, &file_bytes);
    bool is_valid = words >= 0 && (hsize_t)words <= file_bytes &&
                    hebb_h5_get(file, names.checksum, H5T_NATIVE_INT64, 1, &expected) &&
                    read_index(&reader.array, file, &names, words);
    if (is_valid)
        begin_stretch(&reader.array);
    is_valid = is_valid && reader.array.total_words == words;
    while (all_agree(domain, is_valid) && any_has_more(&reader.array))
        is_valid = read_round(&reader, file, dataset);
    hebb_alltoall_close(&reader.alltoall);
    H5Dclose(dataset);
    hebb_ragged_close(&reader.array);
    if (all_agree(domain, is_valid) && hebb_team_total(&domain->team, (int64_t)reader.checksum) == expected)
        return HEBB_OK;
    return hebb_fail(HEBB_BAD_INPUT, "%s: damaged: /%s fails its checksum", file->path, name);
}
