/* A tree of settings that remember where they were written. Jobs are such trees, and so are reports. */
#pragma once

#include "base/text.h"

/* A decimal number, read exactly and in any locale. */
typedef struct {
    double real;
    int64_t whole;
    bool is_whole; /* exactly `whole`, however written: 300, 300.0, 3e2, 300L or 0x12c */
} HebbNumber;

typedef enum { HEBB_NUMBER_OK, HEBB_NUMBER_MALFORMED, HEBB_NUMBER_TOO_LARGE } HebbNumberFault;

/* The whole of `text` must be the number. */
HebbNumberFault hebb_number_parse(const char *text, HebbNumber *number);

typedef enum {
    HEBB_NODE_GROUP,
    HEBB_NODE_LIST,
    HEBB_NODE_NUMBER,
    HEBB_NODE_STRING,
    HEBB_NODE_BOOL,
    HEBB_NODE_TABLE /* rows of whole numbers, held compactly; written as a list of lists */
} HebbNodeKind;

typedef struct {
    const char *file; /* from hebb_intern; NULL for a default */
    int64_t line;     /* from 1; 0 for a source with no lines */
} HebbPlace;

/* Row i is values[ends[i - 1]..ends[i] - 1], with ends[-1] taken as 0. Copies of a node share its table,
 * which must not change once it is filled. */
typedef struct {
    int64_t *values, *ends;
    int64_t rows, value_count, row_capacity, value_capacity, largest;
    int64_t users;
    /* What a reader has worked out from the rows, kept for the next: one block, given to free(). */
    void *index;
} HebbTable;

typedef struct HebbNode HebbNode;
struct HebbNode {
    HebbNodeKind kind;
    char *name; /* of a group's member */
    HebbPlace place;
    HebbNode **children;
    int64_t count, capacity;
    HebbNumber number; /* a bool is 0 or 1 */
    char *text;
    HebbTable *table;
};

/* A copy of a file name that lasts as long as the process. */
const char *hebb_intern(const char *name);

HebbNode *hebb_node_new(HebbNodeKind kind, HebbPlace place);
HebbNode *hebb_node_copy(const HebbNode *node);
void hebb_node_free(HebbNode *node);
bool hebb_are_same_settings(const HebbNode *a, const HebbNode *b); /* in the same order; either may be NULL */
double hebb_node_count(const HebbNode *node);                      /* in the whole tree */

/* Gives `child` to a list, or to a group under `name`, where it replaces any member of that name.
 * Returns it. */
HebbNode *hebb_node_add(HebbNode *parent, const char *name, HebbNode *child);
void hebb_node_remove(HebbNode *group, const char *name);

/* The same, for a new child. `name` is NULL in a list. */
HebbNode *hebb_add_group(HebbNode *parent, const char *name);
HebbNode *hebb_add_list(HebbNode *parent, const char *name);
HebbNode *hebb_add_int(HebbNode *parent, const char *name, int64_t value);
HebbNode *hebb_add_real(HebbNode *parent, const char *name, double value);
HebbNode *hebb_add_string(HebbNode *parent, const char *name, const char *value);
HebbNode *hebb_add_bool(HebbNode *parent, const char *name, bool value);

/* For filling in a tree that has not been checked yet. The first gives the member group, made if it is
 * missing. Both pass over a parent that is NULL or no group, and a member of another kind: the resolver
 * reports those. */
HebbNode *hebb_default_group(HebbNode *parent, const char *name);
void hebb_default_int(HebbNode *parent, const char *name, int64_t value);

/* A group's member by its whole name, which may have dots in it. NULL if there is none. */
const HebbNode *hebb_member(const HebbNode *group, const char *name);

/* Follows a path such as "network.wiring.rule" or "stimuli[0].start". NULL if there is no such node. */
HebbNode *hebb_find(const HebbNode *node, const char *path);

/* Values that the table of keys guarantees. A missing one is a fault in the program, and fatal. */
const HebbNode *hebb_get(const HebbNode *node, const char *path);
int64_t hebb_get_int(const HebbNode *node, const char *path);
double hebb_get_real(const HebbNode *node, const char *path);
int32_t hebb_get_fixed(const HebbNode *node, const char *path); /* in millionths */
bool hebb_get_bool(const HebbNode *node, const char *path);
const char *hebb_get_string(const HebbNode *node, const char *path);

/* Optional values. */
bool hebb_is(const HebbNode *node, const char *path, const char *word); /* in any case */
/* The place of a choice among `words`, which are separated by spaces; their number if it is none of them. */
unsigned hebb_choice(const HebbNode *node, const char *path, const char *words);
double hebb_real_or(const HebbNode *node, const char *path, double fallback);
int64_t hebb_int_or(const HebbNode *node, const char *path, int64_t fallback);
int64_t hebb_length(const HebbNode *node, const char *path); /* of a list; 0 if absent */

/* A list's items, or else the node itself as a list of one. */
int64_t hebb_item_count(const HebbNode *node);
const HebbNode *hebb_item(const HebbNode *node, int64_t index);
bool hebb_lists_whole_numbers(const HebbNode *node, int64_t most); /* at least one, and each in 0..most */

void hebb_table_add(HebbTable *table, const int64_t *row, int64_t length);
const int64_t *hebb_table_row(const HebbTable *table, int64_t row, int64_t *length);

/* Fails with HEBB_BAD_INPUT and "file:line: message". */
HebbStatus hebb_fail_at(HebbPlace place, const char *format, ...) HEBB_PRINTF(2);

/* Warns with the same. */
void hebb_warn_at(HebbPlace place, const char *format, ...) HEBB_PRINTF(2);

/* Gathers the errors of one input, so that they are reported at once. Starts zeroed. */
typedef struct {
    HebbText text;
    int64_t count;
} HebbFaults;

/* Adds the latest error if `status` is one. Returns whether it was HEBB_OK. */
bool hebb_faults_add(HebbFaults *faults, HebbStatus status);

/* Fails with all that was gathered, if anything was, and frees it. */
HebbStatus hebb_faults_finish(HebbFaults *faults);
