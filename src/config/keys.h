/* The table of job keys. It gives their types, defaults and ranges to the resolver, and their help to the
 * reference page. It comes in sections: the common ones, and one from each model. */
#pragma once

#include "base/fixed.h"
#include "config/limits.h"
#include "config/node.h"

typedef enum {
    HEBB_KEY_GROUP,
    HEBB_KEY_LIST, /* of groups, whose keys are "list[].key"; a lone group counts as a list of one */
    HEBB_KEY_INT,
    HEBB_KEY_REAL,
    HEBB_KEY_FIXED,  /* a real that is held in millionths */
    HEBB_KEY_WEIGHT, /* a fixed, or [low, high] to draw each one from */
    HEBB_KEY_DRAWN,  /* a real, or [low, high] likewise */
    HEBB_KEY_SPAN,   /* whole numbers [first, last] */
    HEBB_KEY_BOOL,
    HEBB_KEY_CHOICE,
    HEBB_KEY_STRING,
    HEBB_KEY_STRINGS,    /* a list, whose items may be empty */
    HEBB_KEY_PATH,       /* made absolute */
    HEBB_KEY_PRIMITIVES, /* read by hebb_job_select */
    HEBB_KEY_ANY         /* checked by the code that reads it */
} HebbKeyType;

/* A key with neither a default nor `required` may be left out. For a group, the default is "{}". */
typedef struct {
    const char *path;
    HebbKeyType type;
    const char *help;
    const char *fallback; /* the default, in job syntax */
    double low, high;
    const char *choices; /* separated by spaces */

    /* "cell.model=flif binary": the key applies only if that choice, from an earlier row, has one of those
     * values. A path that starts with a dot is in the same group. A path may have one row for each case. */
    const char *when;
    const char *with, *without; /* the key applies only if the job gives, or does not give, that other key */
    const char *in_steps;       /* the key is a time in ms, which becomes this key of the same group */
    const char *like;           /* the group takes the keys of that other group */
    bool or_group;              /* a group may stand in place of the value */
    bool required;
    bool extends;       /* only adds choices, values of `when` or a default to an earlier one of its path */
    bool per_primitive; /* a key of `cell` that `cell.variants` may set too */
} HebbKey;

typedef struct {
    const char *title;
    const HebbKey *keys;
    size_t count;

    /* Optional. Fills in keys that follow from others, in a tree that has not been checked yet. */
    HebbStatus (*complete)(HebbNode *given);
} HebbKeySection;

#define HEBB_RANGE(least, most) .low = (least), .high = (most)
#define HEBB_SHARE HEBB_RANGE(0, 1)
#define HEBB_CELLS(least) HEBB_RANGE(least, HEBB_MAX_CELLS)
#define HEBB_SIGNED_WEIGHT HEBB_RANGE(-HEBB_MAX_WEIGHT, HEBB_MAX_WEIGHT)

/* The common sections; NULL after the last. */
extern const HebbKeySection *const hebb_common_keys[];

/* The keys of the core and of all models, as one table. */
const HebbKey *hebb_key_table(int64_t *count);

/* Has each model fill in the keys that follow from others, in a tree that has not been checked yet. */
HebbStatus hebb_keys_complete(HebbNode *given);

/* The first row for a path, in which list items may be numbered; NULL if there is none. */
const HebbKey *hebb_key_find(const char *path);

/* What values a key takes, in words. A new string. */
char *hebb_key_describe(const HebbKey *key);

/* The reference, in Markdown: of one model's keys, of the "common" ones, or with NULL of all. */
HebbStatus hebb_key_reference(const char *part, char **page);

/* Checks a tree against the table. Gives a new tree in the table's order, with every default filled in and
 * every value in one spelling, or fails with all the errors that it found.
 *
 * `was_resolved` marks a tree that has been here before and has been edited since. A key that no longer
 * applies is then dropped if it still has its default, since the user did not write it. */
HebbStatus hebb_resolve(const HebbNode *given, bool was_resolved, HebbNode **resolved);

/* The same for just one member of the root, which gives a new tree of that member. */
HebbStatus hebb_resolve_member(const HebbNode *given, const char *name, HebbNode **resolved);

/* Whether a `when` holds for a member of `group`. A bare path holds if the job has that key. */
bool hebb_holds(const HebbNode *root, const HebbNode *group, const char *when);
