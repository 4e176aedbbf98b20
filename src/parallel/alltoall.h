/* An all-to-all exchange of fixed-size items: each rank adds items for any ranks, and one MPI_Alltoallv
 * delivers them all. The buffers are kept from one round to the next. */
#pragma once

#include "parallel/team.h"

typedef struct {
    char *items;
    int64_t count, capacity;
} HebbSendBuffer;

typedef struct {
    HebbTeam team;
    size_t item_bytes;
    HebbSendBuffer *buffers; /* one for each rank */

    /* After hebb_alltoall_deliver: the items received, in order of the sending rank. */
    void *received;
    int64_t received_count;
    int *received_counts, *received_starts; /* by sending rank */

    MPI_Datatype item_type;
    char *packed;
    int64_t packed_capacity, received_capacity;
    int *sent_counts, *sent_starts;
} HebbAlltoall;

HebbAlltoall hebb_alltoall_open(const HebbTeam *team, size_t item_bytes);
void hebb_alltoall_close(HebbAlltoall *alltoall);

/* Room for `count` more items for `rank`, which the caller fills before its next call. */
void *hebb_alltoall_add(HebbAlltoall *alltoall, int rank, int64_t count);

/* Delivers all that was added, and empties the buffers. Collective. */
void hebb_alltoall_deliver(HebbAlltoall *alltoall);

/* In place of all that, where every rank needs every item: an all-gather, which sends one copy. The first
 * call tells the ranks each other's counts, replaces each value by its sum over them, and returns the number
 * of the others' items. The second puts those in `others`, which needs room for this rank's too.
 * Collective. */
int64_t hebb_allgather_begin(HebbAlltoall *alltoall, int64_t count, int64_t *values, int value_count);
void hebb_allgather_finish(HebbAlltoall *alltoall, const void *items, void *others);
