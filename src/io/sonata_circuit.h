/* The files of text that make an export a SONATA circuit. Beside NAME.h5, they are NAME_node_types.csv,
 * NAME_edge_types.csv and NAME_circuit_config.json. For one process. */
#pragma once

#include "engine/plan.h"

/* They replace those of an earlier export. Other files of those names are replaced only if `replaces`;
 * otherwise this warns and writes none. */
HebbStatus hebb_circuit_files_write(const HebbPlan *plan, const char *export_path, bool replaces);
