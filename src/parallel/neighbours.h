/* An exchange of items that go out on every step, and usually between the same few ranks.
 *
 * MPI_Alltoallv and its exchange of counts cost each rank a message to every other, however little there is
 * to say. So ranks that have once exchanged items that way become neighbours, as long as each has few. From
 * then on they send each other one message a round, which tells its own count and travels while they work. */
#pragma once

#include "parallel/alltoall.h"

typedef struct {
    HebbAlltoall alltoall;
    int *ranks, count;  /* the neighbours */
    bool *is_neighbour; /* by rank */
    bool is_full;       /* some rank would have too many, so no more are made; the same on all ranks */
    bool has_far_items; /* this round, for ranks that are not neighbours */
    MPI_Request *sends;
} HebbNeighbours;

HebbNeighbours hebb_neighbours_open(const HebbTeam *team, size_t item_bytes);
void hebb_neighbours_close(HebbNeighbours *neighbours);

/* Room for one item for another rank. */
static inline void *hebb_neighbours_add(HebbNeighbours *neighbours, int rank) {
    neighbours->has_far_items |= !neighbours->is_neighbour[rank];
    return hebb_alltoall_add(&neighbours->alltoall, rank, 1);
}

/* Starts a round: what is for neighbours leaves now. Collective, but it waits for no one. */
void hebb_neighbours_send(HebbNeighbours *neighbours);

/* Ends the round. `any_far_items` says whether any rank has those. `room` is asked where to put each batch of
 * items that arrives. Collective. */
void hebb_neighbours_receive(HebbNeighbours *neighbours, bool any_far_items,
                             void *(*room)(void *context, int64_t count), void *context);
