#include "forge.h"

#include <string.h>
#include <xxhash.h>

#include "config/print.h"

void forgery_append(ForgedArray *array, int64_t value) {
    array->values = hebb_grow(array->values, &array->capacity, array->count + 1, sizeof value);
    array->values[array->count++] = value;
}

static ForgedArray *add_array(Forgery *forgery, hid_t type, const char *format, const char *name) {
    ForgedArray *array = &forgery->arrays[forgery->count++];
    snprintf(array->name, sizeof array->name, format, name);
    array->type = type;
    return array;
}

static void add_number(Forgery *forgery, const char *name, int64_t value) {
    forgery_append(add_array(forgery, H5T_NATIVE_INT64, "%s", name), value);
}

static void add_bytes(Forgery *forgery, const char *name, const char *bytes, int64_t count) {
    ForgedArray *array = add_array(forgery, H5T_NATIVE_UINT8, "/%s", name);
    for (int64_t i = 0; i < count; i++)
        forgery_append(array, (unsigned char)bytes[i]);
}

static void add_section(Forgery *forgery, const HebbSection *section, const HebbSnapshot *source) {
    ForgedArray *tiles = add_array(forgery, H5T_NATIVE_INT64, "/%s/tile", section->name),
                *lengths = add_array(forgery, H5T_NATIVE_INT64, "/%s/length", section->name),
                *words = add_array(forgery, H5T_NATIVE_UINT32, "/%s/words", section->name);
    forgery_append(add_array(forgery, H5T_NATIVE_INT64, "%s_checksum", section->name), 0);
    for (int64_t tile = 0; tile < hebb_engine_domain(source->engine)->tiles; tile++) {
        const int64_t length = section->pack(source, tile, NULL);
        if (length == 0)
            continue;
        uint32_t *record = hebb_allocate(length, sizeof *record);
        section->pack(source, tile, record);
        forgery_append(tiles, tile);
        forgery_append(lengths, length);
        for (int64_t i = 0; i < length; i++)
            forgery_append(words, record[i]);
        free(record);
    }
}

/* The sections come first, four arrays each. */
Forgery forgery_of(HebbEngine *engine, const HebbUndo *undo) {
    Forgery forgery = {0};
    HebbSnapshot source = hebb_snapshot_open(engine);
    for (int i = 0; i < HEBB_SECTION_COUNT; i++)
        add_section(&forgery, &hebb_sections[i], &source);
    hebb_snapshot_close(&source);
    const HebbProgress *progress = hebb_engine_progress(engine);
    add_number(&forgery, "format_version", HEBB_CHECKPOINT_VERSION);
    add_number(&forgery, "generator_version", HEBB_GENERATOR_VERSION);
    add_number(&forgery, "kind", HEBB_RUN);
    add_number(&forgery, "step", progress->step);
    add_number(&forgery, "spikes", progress->spikes);
    add_number(&forgery, "digest", (int64_t)(progress->digest >> 1));
    add_number(&forgery, "pending", progress->pending);
    add_number(&forgery, "header_checksum", 0);
    int64_t sums[sizeof(HebbSums) / sizeof(int64_t)];
    memcpy(sums, &progress->sums, sizeof sums);
    ForgedArray *array = add_array(&forgery, H5T_NATIVE_INT64, "%s", "sums");
    for (size_t i = 0; i < HEBB_COUNT(sums); i++)
        forgery_append(array, sums[i]);
    char *job = hebb_print_job(hebb_engine_plan(engine)->job->root);
    add_bytes(&forgery, "job", job, (int64_t)strlen(job));
    add_bytes(&forgery, "results", undo->bytes, undo->count);
    free(job);
    return forgery;
}

Forgery forgery_copy(const Forgery *forgery) {
    Forgery copy = *forgery;
    for (ForgedArray *array = copy.arrays; array < copy.arrays + copy.count; array++) {
        array->values = hebb_duplicate(array->values, array->count, sizeof *array->values);
        array->capacity = array->count;
    }
    return copy;
}

void forgery_free(Forgery *forgery) {
    for (int i = 0; i < forgery->count; i++)
        free(forgery->arrays[i].values);
}

ForgedArray *forgery_find(Forgery *forgery, const char *name) {
    for (int i = 0; i < forgery->count; i++)
        if (strcmp(forgery->arrays[i].name, name) == 0)
            return &forgery->arrays[i];
    return NULL;
}

/* The values as the file holds them, with a zero after them. */
static void *narrow(const ForgedArray *array) {
    const size_t size = H5Tget_size(array->type);
    char *bytes = hebb_allocate(array->count + 1, size);
    for (int64_t i = 0; i < array->count; i++) {
        const uint8_t byte = (uint8_t)array->values[i];
        const uint32_t word = (uint32_t)array->values[i];
        const void *value = size == 1 ? &byte : size == 4 ? (const void *)&word : &array->values[i];
        memcpy(bytes + (size_t)i * size, value, size);
    }
    return bytes;
}

static void set_number(ForgedArray *array, uint64_t value) {
    array->count = 0;
    forgery_append(array, (int64_t)value);
}

static int64_t number_of(Forgery *forgery, const char *name) {
    const ForgedArray *array = forgery_find(forgery, name);
    return array->count > 0 ? array->values[0] : 0;
}

static void seal_section(ForgedArray section[4]) {
    const ForgedArray *tiles = &section[0], *lengths = &section[1];
    uint32_t *words = narrow(&section[2]);
    uint64_t sum = 0;
    for (int64_t i = 0, at = 0; i < hebb_min(tiles->count, lengths->count); at += lengths->values[i++]) {
        if (lengths->values[i] < 0 || lengths->values[i] > section[2].count - at)
            break;
        sum += hebb_mix(XXH3_64bits(words + at, (size_t)lengths->values[i] * sizeof *words) +
                        hebb_mix((uint64_t)tiles->values[i]));
    }
    set_number(&section[3], sum);
    free(words);
}

void forgery_seal(Forgery *forgery) {
    for (int64_t i = 0; i < HEBB_SECTION_COUNT; i++)
        seal_section(&forgery->arrays[4 * i]);
    HebbProgress progress = {.step = number_of(forgery, "step"),
                             .spikes = number_of(forgery, "spikes"),
                             .digest = (uint64_t)number_of(forgery, "digest"),
                             .pending = number_of(forgery, "pending")};
    const ForgedArray *sums = forgery_find(forgery, "sums"), *results = forgery_find(forgery, "/results");
    if ((size_t)sums->count * sizeof *sums->values == sizeof progress.sums)
        memcpy(&progress.sums, sums->values, sizeof progress.sums);
    char *job = narrow(forgery_find(forgery, "/job")), *undo = narrow(results);
    uint64_t hash = XXH3_64bits_withSeed(&progress, sizeof progress, (uint64_t)number_of(forgery, "kind"));
    hash = XXH3_64bits_withSeed(job, strlen(job), hash);
    set_number(forgery_find(forgery, "header_checksum"),
               XXH3_64bits_withSeed(undo, (size_t)results->count, hash));
    free(undo);
    free(job);
}

void forgery_write(const Forgery *forgery, const char *path) {
    HebbH5 file;
    fuzz_require(hebb_h5_create(NULL, path, &file) == HEBB_OK, "a file is written");
    hebb_h5_put_string(&file, "/", "format", HEBB_CHECKPOINT_FORMAT);
    for (const ForgedArray *array = forgery->arrays; array < forgery->arrays + forgery->count; array++) {
        void *values = narrow(array);
        if (!array->is_absent && array->name[0] == '/')
            hebb_h5_put_array(&file, array->name, array->type, array->count, 0, values);
        else if (!array->is_absent && array->count > 0)
            hebb_h5_put(&file, "/", array->name, array->type, array->count, values);
        free(values);
    }
    hebb_h5_close(&file);
}
