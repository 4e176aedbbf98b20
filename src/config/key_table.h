/* The keys of the core and of all models, as one table. */
#pragma once

#include "config/keys.h"

const HebbKey *hebb_key_table(int64_t *count);

/* Has each model fill in the keys that follow from others, in a tree that has not been checked yet. */
HebbStatus hebb_keys_complete(HebbNode *given);

/* The first row for a path, in which list items may be numbered; NULL if there is none. */
const HebbKey *hebb_key_find(const char *path);

/* What values a key takes, in words. A new string. */
char *hebb_key_describe(const HebbKey *key);

/* The reference, in Markdown: of one model's keys, of the "common" ones, or with NULL of all. */
HebbStatus hebb_key_reference(const char *part, char **page);
