#include "parallel/neighbours.h"

#include <string.h>

#include "base/memory.h"
#include "parallel/watchdog.h"

enum { MOST_NEIGHBOURS = 128, TAG = 0x4865 };

HebbNeighbours hebb_neighbours_open(const HebbTeam *team, size_t item_bytes) {
    const int most = (int)hebb_min(team->ranks, MOST_NEIGHBOURS);
    return (HebbNeighbours){
        .alltoall = hebb_alltoall_open(team, item_bytes),
        .ranks = hebb_allocate(most, sizeof(int)),
        .is_neighbour = hebb_allocate(team->ranks, sizeof(bool)),
        .sends = hebb_allocate(most, sizeof(MPI_Request)),
    };
}

void hebb_neighbours_close(HebbNeighbours *neighbours) {
    hebb_alltoall_close(&neighbours->alltoall);
    free(neighbours->ranks);
    free(neighbours->is_neighbour);
    free(neighbours->sends);
}

void hebb_neighbours_send(HebbNeighbours *neighbours) {
    const HebbAlltoall *alltoall = &neighbours->alltoall;
    for (int i = 0; i < neighbours->count; i++) {
        HebbSendBuffer *buffer = &alltoall->buffers[neighbours->ranks[i]];
        MPI_Isend(buffer->items, hebb_to_int(buffer->count), alltoall->item_type, neighbours->ranks[i], TAG,
                  alltoall->team.comm, &neighbours->sends[i]);
        buffer->count = 0;
    }
}

static bool is_newly_met(const HebbNeighbours *neighbours, int rank) {
    return neighbours->alltoall.sent_counts[rank] > 0 || neighbours->alltoall.received_counts[rank] > 0;
}

/* Both ranks of a pair see the same counts, so they decide alike. */
static void add_neighbours(HebbNeighbours *neighbours) {
    const HebbTeam *team = &neighbours->alltoall.team;
    int64_t wanted = neighbours->count;
    for (int rank = 0; rank < team->ranks; rank++)
        wanted += is_newly_met(neighbours, rank);
    wanted = hebb_team_max(team, wanted);
    neighbours->is_full = wanted > MOST_NEIGHBOURS || 2 * wanted >= team->ranks;
    for (int rank = 0; rank < team->ranks && !neighbours->is_full; rank++) {
        if (is_newly_met(neighbours, rank)) {
            neighbours->is_neighbour[rank] = true;
            neighbours->ranks[neighbours->count++] = rank;
        }
    }
}

void hebb_neighbours_receive(HebbNeighbours *neighbours, bool any_far_items,
                             void *(*room)(void *context, int64_t count), void *context) {
    HebbAlltoall *alltoall = &neighbours->alltoall;
    for (int i = 0, count; i < neighbours->count; i++) {
        MPI_Message message;
        MPI_Status status;
        HEBB_WAIT(MPI_Mprobe(neighbours->ranks[i], TAG, alltoall->team.comm, &message, &status));
        MPI_Get_count(&status, alltoall->item_type, &count);
        HEBB_WAIT(MPI_Mrecv(room(context, count), count, alltoall->item_type, &message, MPI_STATUS_IGNORE));
    }
    if (neighbours->count > 0)
        HEBB_WAIT(MPI_Waitall(neighbours->count, neighbours->sends, MPI_STATUSES_IGNORE));
    neighbours->has_far_items = false;
    if (!any_far_items)
        return;
    hebb_alltoall_deliver(alltoall);
    if (alltoall->received_count > 0)
        memcpy(room(context, alltoall->received_count), alltoall->received,
               (size_t)alltoall->received_count * alltoall->item_bytes);
    if (!neighbours->is_full)
        add_neighbours(neighbours);
}
