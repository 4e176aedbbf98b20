/* What the operating system can tell about time and memory. */
#pragma once

#include <stdint.h>

/* Seconds on a clock that never goes back. */
double hebb_clock(void);

/* The bytes that a job may use on this node: the least of its memory, its cgroup's limit and SLURM's. */
double hebb_node_memory(void);

int64_t hebb_peak_memory(void);
