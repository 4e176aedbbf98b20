/* Reads a job's network. */
#pragma once

#include "network/network.h"

/* The job must outlive the network. Call hebb_network_free even after a failure. */
HebbStatus hebb_network_read(const HebbJob *job, HebbNetwork *network);
void hebb_network_free(HebbNetwork *network);
