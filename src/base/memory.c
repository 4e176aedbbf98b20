#include "base/memory.h"

#include <inttypes.h>
#include <limits.h>
#include <string.h>
#include <sys/mman.h>

#include "base/status.h"

enum { CACHE_LINE = 64, MAP_FROM_BYTES = 4 << 20 };

static size_t checked_bytes(int64_t count, size_t item_bytes) {
    size_t bytes = 0;
    if (count < 0 || __builtin_mul_overflow((size_t)count, item_bytes, &bytes) || bytes > PTRDIFF_MAX)
        hebb_fatal("cannot allocate %" PRId64 " items of %zu bytes", count, item_bytes);
    return bytes > 0 ? bytes : 1;
}

static void *require(void *memory, size_t bytes) {
    if (!memory)
        hebb_fatal("out of memory while asking for %zu more bytes; use more nodes or raise the memory limit",
                   bytes);
    return memory;
}

void *hebb_allocate(int64_t count, size_t item_bytes) {
    const size_t bytes = checked_bytes(count, item_bytes);
    return require(calloc(bytes, 1), bytes);
}

void *hebb_reallocate(void *items, int64_t count, size_t item_bytes) {
    const size_t bytes = checked_bytes(count, item_bytes);
    return require(realloc(items, bytes), bytes);
}

void *hebb_duplicate(const void *items, int64_t count, size_t item_bytes) {
    void *copy = hebb_reallocate(NULL, count, item_bytes);
    if (count > 0)
        memcpy(copy, items, (size_t)count * item_bytes);
    return copy;
}

char *hebb_copy_string(const char *text) {
    return hebb_duplicate(text, (int64_t)strlen(text) + 1, 1);
}

void *hebb_grow(void *items, int64_t *capacity, int64_t needed, size_t item_bytes) {
    if (items && needed <= *capacity)
        return items;
    *capacity = hebb_max(needed, *capacity + *capacity / 2 + 4);
    return hebb_reallocate(items, *capacity, item_bytes);
}

void *hebb_map(int64_t count, size_t item_bytes) {
    const size_t bytes = checked_bytes(count, item_bytes);
    if (bytes < MAP_FROM_BYTES) {
        const size_t padded = (bytes + CACHE_LINE - 1) / CACHE_LINE * CACHE_LINE;
        return memset(require(aligned_alloc(CACHE_LINE, padded), padded), 0, padded);
    }
    void *memory =
        mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    require(memory == MAP_FAILED ? NULL : memory, bytes);
    madvise(memory, bytes, MADV_HUGEPAGE); /* only advice: it may be refused */
    return memory;
}

void hebb_unmap(void *items, int64_t count, size_t item_bytes) {
    const size_t bytes = checked_bytes(count, item_bytes);
    if (bytes < MAP_FROM_BYTES)
        free(items);
    else if (items)
        munmap(items, bytes);
}

int hebb_to_int(int64_t count) {
    if (count < 0 || count > INT_MAX)
        hebb_fatal("a message of %" PRId64 " items is too large for MPI; use more ranks", count);
    return (int)count;
}

static int64_t key_of(const void *record) {
    int64_t key;
    memcpy(&key, record, sizeof key);
    return key;
}

int hebb_compare_int64(const void *a, const void *b) {
    return (key_of(a) > key_of(b)) - (key_of(a) < key_of(b));
}

int64_t hebb_lower_bound(const void *records, int64_t count, size_t record_bytes, int64_t key) {
    int64_t low = 0;
    while (low < count) {
        const int64_t middle = low + (count - low) / 2;
        if (key_of((const char *)records + (size_t)middle * record_bytes) < key)
            low = middle + 1;
        else
            count = middle;
    }
    return low;
}

int64_t hebb_sort_unique(int64_t *values, int64_t count) {
    if (count == 0)
        return 0;
    qsort(values, (size_t)count, sizeof *values, hebb_compare_int64);
    int64_t kept = 1;
    for (int64_t i = 1; i < count; i++)
        if (values[i] != values[kept - 1])
            values[kept++] = values[i];
    return kept;
}
