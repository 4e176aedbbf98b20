/* SONATA's tables of node types and edge types:
 * a row of properties for each type, which its members share. */
#pragma once

#include "config/node.h"

typedef struct {
    int64_t id;
    HebbNode *row; /* a group of the properties that have a value, each a number or a string */
} HebbType;

typedef struct {
    HebbType *types; /* by id */
    int64_t count;
} HebbTypeTable;

/* Reads the types of one population. `id_heading` is "node_type_id" or "edge_type_id". Call hebb_types_free
 * even after a failure. */
HebbStatus hebb_types_read(const char *path, const char *id_heading, const char *population,
                           HebbTypeTable *table);
void hebb_types_free(HebbTypeTable *table);

/* The place of a type in the table, or -1. */
int64_t hebb_types_find(const HebbTypeTable *table, int64_t id);

/* The first property of a row that has one of these headings, as in hebb_csv_is_named; else NULL. */
const HebbNode *hebb_type_property(const HebbNode *row, const char *headings);
