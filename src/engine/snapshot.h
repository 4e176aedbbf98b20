/* What a checkpoint holds for each tile, as 32-bit words. docs/formats.md gives the layouts. */
#pragma once

#include "io/ragged_array.h"

enum {
    HEBB_SECTION_STATE,
    HEBB_SECTION_FIRED,
    HEBB_SECTION_SYNAPSES,
    HEBB_SECTION_INPUT,
    HEBB_SECTION_COUNT
};

/* The context of each section's `measure` and `pack`. */
typedef struct {
    const HebbEngine *engine;
    int64_t (*input)[2]; /* the input spikes still to come, as (cell, step), sorted */
    int64_t input_count;
} HebbSnapshot;

HebbSnapshot hebb_snapshot_open(const HebbEngine *engine);
void hebb_snapshot_close(HebbSnapshot *source);

typedef struct {
    const char *name;
    int64_t (*measure)(const void *source, int64_t local_tile);
    void (*pack)(const void *source, int64_t local_tile, uint32_t *words);
    HebbUnpack unpack; /* checks all that it is given */
} HebbSection;

extern const HebbSection hebb_sections[HEBB_SECTION_COUNT];
