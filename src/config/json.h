/* Reads JSON into a tree. */
#pragma once

#include "config/node.h"

/* A new tree, or NULL if the text is not such JSON. A null becomes a NaN. */
HebbNode *hebb_json_read(const char *text);

/* A file that holds an object, in any encoding of decode.h. The tree is NULL after a failure. */
HebbStatus hebb_json_read_file(const char *path, HebbNode **root);
