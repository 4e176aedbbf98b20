/* An engine's whole state, as sections of one record for each tile that needs one. Records are 32-bit words,
 * and do not depend on the partition. docs/formats.md gives the layouts. */
#pragma once

#include "engine/engine.h"
#include "synapses/builder.h"

#define HEBB_SNAPSHOT_VERSION 2 /* that of the checkpoint format */

enum {
    HEBB_SECTION_STATE,
    HEBB_SECTION_FIRED,
    HEBB_SECTION_SYNAPSES,
    HEBB_SECTION_INPUT,
    HEBB_VERSION_1_SECTIONS,
    HEBB_SECTION_ROWS = HEBB_VERSION_1_SECTIONS,
    HEBB_SECTION_IN_FLIGHT,
    HEBB_SECTION_COUNT
};

/* The context of each section's calls. */
typedef struct {
    HebbEngine *engine;
    int64_t version, step; /* of the checkpoint that is unpacked */
    HebbBuilder *builder;  /* for its synapses */
    int64_t (*input)[2];   /* the input spikes still to come, as (cell, step), sorted */
    int64_t input_count;
    int64_t longest_delay; /* older spikes have arrived */
} HebbSnapshot;

/* For packing. */
HebbSnapshot hebb_snapshot_open(HebbEngine *engine);
void hebb_snapshot_close(HebbSnapshot *snapshot);

typedef struct {
    const char *name;
    /* Returns the record's length, 0 if there is none, and only measures it if `words` is NULL. Many threads
     * call it at once. */
    int64_t (*pack)(const void *snapshot, int64_t local_tile, uint32_t *words);
    /* Into a new engine. It checks all that it is given. */
    bool (*unpack)(void *snapshot, int64_t local_tile, const uint32_t *words, int64_t length);
} HebbSection;

extern const HebbSection hebb_sections[HEBB_SECTION_COUNT];

/* Makes an engine ready to go on, once all sections are unpacked and its synapses connected. Collective. */
void hebb_snapshot_resume(HebbEngine *engine, const HebbProgress *progress);
