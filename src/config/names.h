/* The names of primitives, where a job leaves them to its files. */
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

/* Whether a tree that has not been checked yet leaves the names, or the number of primitives, to be found. */
bool hebb_names_are_wanted(const HebbNode *given);

/* Writes them into that tree, so that the resolved job holds them and no longer needs the files. */
HebbStatus hebb_names_complete(HebbNode *given, bool was_resolved);
