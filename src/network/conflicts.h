/* The faults of a layout. For compounds of m primitives:
 * - a conflict is m - 1 primitives that lie in two compounds, and so ignite both;
 * - a false compound is m mutually related primitives that lie in no one compound,
 * and yet ignite together. */
#pragma once

#include "network/layout.h"

/* Adds "conflicts" and "false_compounds" to a report, each with a count and the first few cases, and
 * "search": "complete", "stopped early", or "by construction" for a computed layout too large to search. */
void hebb_layout_report_faults(const HebbLayout *layout, HebbNode *report);
