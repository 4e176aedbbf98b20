/* SONATA's circuit config: JSON that lists a network's files. */
#pragma once

#include "config/node.h"

/* Gives a new tree with every path made absolute: the lists `nodes` and `edges`, each of groups with a `file`
 * and perhaps `types` and `populations`, and perhaps `models`, the folder of the cells' parameters. The path
 * may also be that of a simulation config that names the circuit's. */
HebbStatus hebb_circuit_config_read(const char *path, HebbNode **files);
