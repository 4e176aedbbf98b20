/* Reads back what hebb_print_json wrote. */
#pragma once

#include "config/node.h"

/* A new tree, or NULL if the text is not such JSON. A null becomes a NaN. */
HebbNode *hebb_json_read(const char *text);
