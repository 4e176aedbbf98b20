#include "io/undo.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/ranges.h"

/* A record is this, then `extents` ranges of the file, then their bytes. */
typedef struct {
    int64_t length, id_offset, id, extents;
} Header;

static bool read_record(const HebbUndo *undo, Header *header, HebbRanges *extents) {
    if (undo->count < (int64_t)sizeof *header)
        return false;
    memcpy(header, undo->bytes, sizeof *header);
    int64_t rest = undo->count - (int64_t)sizeof *header;
    if (header->extents < 0 || header->extents > rest / (int64_t)sizeof(HebbRange))
        return false;
    rest -= header->extents * (int64_t)sizeof(HebbRange);
    for (int64_t i = 0; i < header->extents; i++) {
        HebbRange extent;
        memcpy(&extent, undo->bytes + sizeof *header + (size_t)i * sizeof extent, sizeof extent);
        if (extent.first < 0 || extent.end < extent.first || extent.end > header->length ||
            extent.end - extent.first > rest)
            return false;
        rest -= extent.end - extent.first;
        hebb_ranges_add(extents, extent.first, extent.end);
    }
    return rest == 0;
}

typedef struct {
    int64_t from;
    HebbRanges chunks;
} Search;

/* Walks back from a dataset's last chunk to the first that the earlier record covers. A chunk that it misses
 * is merely copied along with the metadata. */
static herr_t find_new_chunks(hid_t root, const char *name, const H5L_info_t *link, void *context) {
    (void)link;
    Search *search = context;
    const hid_t dataset = H5Dopen2(root, name, H5P_DEFAULT);
    if (dataset < 0)
        return 0; /* a group */
    const hid_t creation = H5Dget_create_plist(dataset), space = H5Dget_space(dataset);
    hsize_t chunk[2] = {1, 1}, size[2] = {0, 0};
    if (H5Pget_layout(creation) == H5D_CHUNKED && H5Pget_chunk(creation, 2, chunk) > 0)
        H5Sget_simple_extent_dims(space, size, NULL);
    for (hsize_t left = (size[0] + chunk[0] - 1) / chunk[0]; left > 0; left--) {
        haddr_t address = HADDR_UNDEF;
        hsize_t bytes = 0;
        H5Dget_chunk_info_by_coord(dataset, (hsize_t[]){(left - 1) * chunk[0], 0}, NULL, &address, &bytes);
        if (address == HADDR_UNDEF || (int64_t)address < search->from)
            break;
        hebb_ranges_add(&search->chunks, (int64_t)address, (int64_t)(address + bytes));
    }
    H5Sclose(space);
    H5Pclose(creation);
    H5Dclose(dataset);
    return 0;
}

/* Adds what the file has gained since `header` was made, but for its chunks. */
static HebbStatus extend_extents(const char *path, Header *header, int64_t length, HebbRanges *extents) {
    HebbH5 file;
    if (hebb_h5_open(NULL, path, false, &file) != HEBB_OK)
        return HEBB_FAILED;
    Search search = {.from = header->length};
    H5Lvisit(file.id, H5_INDEX_NAME, H5_ITER_NATIVE, find_new_chunks, &search);
    const hid_t id = H5Dopen2(file.id, HEBB_RUN_ID_PATH, H5P_DEFAULT);
    header->id_offset = (int64_t)H5Dget_offset(id);
    H5Dclose(id);
    hebb_h5_close(&file);
    hebb_ranges_sort(&search.chunks);
    for (int64_t i = 0; i < search.chunks.count; i++) {
        hebb_ranges_add(extents, header->length, search.chunks.ranges[i].first);
        header->length = search.chunks.ranges[i].end;
    }
    hebb_ranges_add(extents, header->length, length);
    hebb_ranges_sort(extents);
    hebb_ranges_free(&search.chunks);
    header->length = hebb_max(header->length, length);
    header->extents = extents->count;
    return HEBB_OK;
}

static bool copy_extents(int file, const HebbRanges *extents, char *bytes, bool writing) {
    for (int64_t i = 0; i < extents->count; i++) {
        for (int64_t at = extents->ranges[i].first, end = extents->ranges[i].end; at < end;) {
            const ssize_t done = writing ? pwrite(file, bytes, (size_t)(end - at), at)
                                         : pread(file, bytes, (size_t)(end - at), at);
            if (done <= 0)
                return false;
            at += done;
            bytes += done;
        }
    }
    return true;
}

HebbStatus hebb_undo_update(HebbUndo *undo, const char *path) {
    Header header = {0};
    HebbRanges extents = {0};
    struct stat about;
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return hebb_fail(HEBB_FAILED, "%s: cannot read: %s", path, strerror(errno));
    bool is_read = fstat(file, &about) == 0 && (undo->count == 0 || read_record(undo, &header, &extents)) &&
                   extend_extents(path, &header, about.st_size, &extents) == HEBB_OK &&
                   pread(file, &header.id, sizeof header.id, header.id_offset) == sizeof header.id;
    if (is_read) {
        const size_t table_bytes = (size_t)extents.count * sizeof(HebbRange);
        undo->count = (int64_t)(sizeof header + table_bytes) + hebb_ranges_size(&extents);
        undo->bytes = hebb_reallocate(undo->bytes, undo->count, 1);
        memcpy(undo->bytes, &header, sizeof header);
        if (extents.ranges)
            memcpy(undo->bytes + sizeof header, extents.ranges, table_bytes);
        is_read = copy_extents(file, &extents, undo->bytes + sizeof header + table_bytes, false);
    }
    close(file);
    hebb_ranges_free(&extents);
    return is_read ? HEBB_OK
                   : hebb_fail(HEBB_FAILED,
                               "%s: cannot read back what was written; check the disk, then resume", path);
}

HebbStatus hebb_undo_apply(const HebbUndo *undo, const char *path) {
    Header header;
    HebbRanges extents = {0};
    struct stat about;
    int64_t id = 0;
    const int file = open(path, O_RDWR | O_CLOEXEC);
    if (file < 0)
        return hebb_fail(HEBB_BAD_INPUT, "%s: cannot open: %s, and the checkpoint needs it", path,
                         strerror(errno));
    HebbStatus status = HEBB_OK;
    if (!read_record(undo, &header, &extents) || pread(file, &id, sizeof id, header.id_offset) != sizeof id ||
        id != header.id)
        status = hebb_fail(HEBB_BAD_INPUT, "the checkpoint is from another run than %s", path);
    else if (fstat(file, &about) != 0 || about.st_size < header.length)
        status = hebb_fail(HEBB_BAD_INPUT, "%s is shorter than it was at the checkpoint", path);
    else if (!copy_extents(file, &extents, undo->bytes + undo->count - hebb_ranges_size(&extents), true) ||
             ftruncate(file, header.length) != 0 || fsync(file) != 0)
        status = hebb_fail(HEBB_FAILED, "%s: cannot write: %s", path, strerror(errno));
    close(file);
    hebb_ranges_free(&extents);
    return status;
}
