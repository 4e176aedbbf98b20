/* Job text to a tree of settings, which is not yet checked against the table of keys. */
#pragma once

#include "config/node.h"

HebbStatus hebb_parse_file(const char *path, HebbNode **root);
HebbStatus hebb_parse_text(const char *text, size_t length, const char *name, HebbNode **root);

/* Some keys that are not from a file, so that their places have no lines. */
HebbStatus hebb_parse_keys(const char *text, const char *name, HebbNode **group);

/* One value, in job syntax. `name` labels the errors. */
HebbStatus hebb_parse_value(const char *text, const char *name, HebbNode **value);

/* Puts `value`, which it takes over, at a path such as "stimuli[0].start", making any groups on the way. */
HebbStatus hebb_set_value(HebbNode *root, const char *path, HebbNode *value);

/* Applies one "path.to.key=value". Text needs no quotes here, since shells strip them. */
HebbStatus hebb_apply_setting(HebbNode *root, const char *setting);
