/* A study's report, for people. */
#pragma once

#include "config/node.h"

/* A list of groups becomes a table, with each interval beside its value. A new string. */
char *hebb_print_summary(const HebbNode *report);
