#include "parallel/alltoall.h"

#include <string.h>

#include "base/memory.h"
#include "parallel/watchdog.h"

HebbAlltoall hebb_alltoall_open(const HebbTeam *team, size_t item_bytes) {
    HebbAlltoall alltoall = {
        .team = *team,
        .item_bytes = item_bytes,
        .buffers = hebb_allocate(team->ranks, sizeof(HebbSendBuffer)),
        .received_counts = hebb_allocate(team->ranks, sizeof(int)),
        .received_starts = hebb_allocate(team->ranks, sizeof(int)),
        .sent_counts = hebb_allocate(team->ranks, sizeof(int)),
        .sent_starts = hebb_allocate(team->ranks, sizeof(int)),
    };
    if (team->ranks > 1) {
        MPI_Type_contiguous(hebb_to_int((int64_t)item_bytes), MPI_BYTE, &alltoall.item_type);
        MPI_Type_commit(&alltoall.item_type);
    }
    return alltoall;
}

void hebb_alltoall_close(HebbAlltoall *alltoall) {
    if (alltoall->team.ranks > 1)
        MPI_Type_free(&alltoall->item_type);
    for (int rank = 0; rank < alltoall->team.ranks; rank++)
        free(alltoall->buffers[rank].items);
    free(alltoall->buffers);
    free(alltoall->received);
    free(alltoall->received_counts);
    free(alltoall->received_starts);
    free(alltoall->packed);
    free(alltoall->sent_counts);
    free(alltoall->sent_starts);
    *alltoall = (HebbAlltoall){0};
}

void *hebb_alltoall_add(HebbAlltoall *alltoall, int rank, int64_t count) {
    HebbSendBuffer *buffer = &alltoall->buffers[rank];
    buffer->items = hebb_grow(buffer->items, &buffer->capacity, buffer->count + count, alltoall->item_bytes);
    buffer->count += count;
    return buffer->items + (size_t)(buffer->count - count) * alltoall->item_bytes;
}

/* When a rank receives only its own items, its two buffers trade places and nothing is copied. */
static void keep_own(HebbAlltoall *alltoall) {
    HebbSendBuffer *own = &alltoall->buffers[alltoall->team.rank];
    const HebbSendBuffer queued = *own;
    *own = (HebbSendBuffer){.items = alltoall->received, .capacity = alltoall->received_capacity};
    alltoall->received = queued.items;
    alltoall->received_capacity = queued.capacity;
}

/* Lays the items for other ranks end to end. */
static void pack(HebbAlltoall *alltoall) {
    int64_t total = 0;
    for (int rank = 0; rank < alltoall->team.ranks; rank++) {
        HebbSendBuffer *buffer = &alltoall->buffers[rank];
        alltoall->sent_counts[rank] = hebb_to_int(buffer->count);
        alltoall->sent_starts[rank] = hebb_to_int(total);
        if (rank == alltoall->team.rank || buffer->count == 0)
            continue;
        alltoall->packed = hebb_grow(alltoall->packed, &alltoall->packed_capacity, total + buffer->count,
                                     alltoall->item_bytes);
        memcpy(alltoall->packed + (size_t)total * alltoall->item_bytes, buffer->items,
               (size_t)buffer->count * alltoall->item_bytes);
        total += buffer->count;
        buffer->count = 0;
    }
}

void hebb_alltoall_deliver(HebbAlltoall *alltoall) {
    const int me = alltoall->team.rank;
    HebbSendBuffer *own = &alltoall->buffers[me];
    const int own_count = hebb_to_int(own->count);
    pack(alltoall);
    alltoall->received_counts[me] = own_count;
    if (alltoall->team.ranks > 1)
        HEBB_WAIT(MPI_Alltoall(alltoall->sent_counts, 1, MPI_INT, alltoall->received_counts, 1, MPI_INT,
                               alltoall->team.comm));
    alltoall->received_count = 0;
    for (int rank = 0; rank < alltoall->team.ranks; rank++) {
        alltoall->received_starts[rank] = hebb_to_int(alltoall->received_count);
        alltoall->received_count += alltoall->received_counts[rank];
    }

    if (alltoall->received_count == own_count) {
        keep_own(alltoall);
    } else {
        alltoall->received = hebb_grow(alltoall->received, &alltoall->received_capacity,
                                       alltoall->received_count, alltoall->item_bytes);
        if (own_count > 0)
            memcpy((char *)alltoall->received + (size_t)alltoall->received_starts[me] * alltoall->item_bytes,
                   own->items, (size_t)own_count * alltoall->item_bytes);
        own->count = 0;
    }
    if (alltoall->team.ranks == 1)
        return;
    alltoall->sent_counts[me] = alltoall->received_counts[me] = 0;
    HEBB_WAIT(MPI_Alltoallv(alltoall->packed, alltoall->sent_counts, alltoall->sent_starts,
                            alltoall->item_type, alltoall->received, alltoall->received_counts,
                            alltoall->received_starts, alltoall->item_type, alltoall->team.comm));
    alltoall->received_counts[me] = own_count;
}

int64_t hebb_allgather_begin(HebbAlltoall *alltoall, int64_t count, int64_t *values, int value_count) {
    const HebbTeam *team = &alltoall->team;
    const int64_t width = value_count + 1;
    int64_t *all = hebb_allocate((team->ranks + 1) * width, sizeof *all), *own = all + team->ranks * width,
            others = 0;
    own[0] = count;
    memcpy(own + 1, values, (size_t)value_count * sizeof *values);
    hebb_team_gather(team, own, width * (int64_t)sizeof *all, all);
    for (int rank = 0; rank < team->ranks; rank++) {
        alltoall->received_counts[rank] = hebb_to_int(all[rank * width]);
        if (rank == team->rank)
            continue;
        alltoall->received_starts[rank] = hebb_to_int(others);
        others += all[rank * width];
        for (int i = 0; i < value_count; i++)
            values[i] = (int64_t)((uint64_t)values[i] + (uint64_t)all[rank * width + 1 + i]);
    }
    alltoall->received_starts[team->rank] = hebb_to_int(others);
    alltoall->received_count = others + count;
    free(all);
    return others;
}

void hebb_allgather_finish(HebbAlltoall *alltoall, const void *items, void *others) {
    if (alltoall->received_count > 0)
        HEBB_WAIT(MPI_Allgatherv(items, alltoall->received_counts[alltoall->team.rank], alltoall->item_type,
                                 others, alltoall->received_counts, alltoall->received_starts,
                                 alltoall->item_type, alltoall->team.comm));
}
