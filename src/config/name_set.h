/* A set of names, as they are found in tables. */
#pragma once

#include "config/node.h"

/* Names in the order in which they first came. */
typedef struct {
    HebbNode *list;
    void *tree;          /* of tsearch, over the list's texts */
    HebbPlace of_number; /* the first field that was a number instead; no file if there was none */
} HebbNameSet;

HebbNameSet hebb_names_start(HebbPlace place);
void hebb_names_free(HebbNameSet *names);

/* The first few of a list of names, in quotes, for a message. A new string. */
char *hebb_names_show(const HebbNode *list);

/* Notes a field of a table, unless it is empty. */
void hebb_names_add(HebbNameSet *names, const char *field, HebbPlace place);
