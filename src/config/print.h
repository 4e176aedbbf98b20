/* A tree of settings as text. Each function returns a new string. */
#pragma once

#include "config/node.h"

/* A job file that reads back as the same tree. */
char *hebb_print_job(const HebbNode *root);

/* One value in job syntax, on one line. */
char *hebb_print_value(const HebbNode *node);

/* A number that is not finite becomes null. */
char *hebb_print_json(const HebbNode *node);

/* Appends the path of each setting in which two trees differ, separated by commas. Either may be NULL. */
void hebb_print_differences(HebbText *text, const HebbNode *a, const HebbNode *b, const char *path);
