/* From SONATA's node types, in PyNN's or NEST's terms, to a population's `cell`. */
#pragma once

#include "config/names.h"

typedef struct {
    HebbNode *cell;      /* a new group, with `model` and each parameter that the files settle */
    double weight_scale; /* from the unit of the weights into it to that of hebbsim */
} HebbCircuitCell;

/* `type` is a row of the table of types, and `models` the folder of the JSON files that it may name, or NULL.
 * Any parameter that has no counterpart is added to `left_out`. Free the cell even after a failure. */
HebbStatus hebb_circuit_cell(const HebbNode *type, const HebbNode *own, const char *models,
                             HebbNameSet *left_out, HebbCircuitCell *result);
