#include "base/post.h"

#include <string.h>

#include "base/memory.h"
#include "base/watchdog.h"

HebbPost hebb_post_open(const HebbTeam *team, size_t item_bytes) {
    HebbPost post = {
        .team = *team,
        .item_bytes = item_bytes,
        .outboxes = hebb_allocate(team->ranks, sizeof(HebbOutbox)),
        .received_counts = hebb_allocate(team->ranks, sizeof(int)),
        .received_starts = hebb_allocate(team->ranks, sizeof(int)),
        .sent_counts = hebb_allocate(team->ranks, sizeof(int)),
        .sent_starts = hebb_allocate(team->ranks, sizeof(int)),
    };
    if (team->ranks > 1) {
        MPI_Type_contiguous(hebb_to_int((int64_t)item_bytes), MPI_BYTE, &post.item_type);
        MPI_Type_commit(&post.item_type);
    }
    return post;
}

void hebb_post_close(HebbPost *post) {
    if (post->team.ranks > 1)
        MPI_Type_free(&post->item_type);
    for (int rank = 0; rank < post->team.ranks; rank++)
        free(post->outboxes[rank].items);
    free(post->outboxes);
    free(post->received);
    free(post->received_counts);
    free(post->received_starts);
    free(post->packed);
    free(post->sent_counts);
    free(post->sent_starts);
    *post = (HebbPost){0};
}

void *hebb_post_add(HebbPost *post, int rank, int64_t count) {
    HebbOutbox *outbox = &post->outboxes[rank];
    outbox->items = hebb_grow(outbox->items, &outbox->capacity, outbox->count + count, post->item_bytes);
    outbox->count += count;
    return outbox->items + (size_t)(outbox->count - count) * post->item_bytes;
}

/* When a rank receives only its own items, its outbox becomes its inbox and nothing is copied. */
static void keep_own(HebbPost *post) {
    HebbOutbox *own = &post->outboxes[post->team.rank];
    const HebbOutbox posted = *own;
    *own = (HebbOutbox){.items = post->received, .capacity = post->received_capacity};
    post->received = posted.items;
    post->received_capacity = posted.capacity;
}

/* Lays the items for other ranks end to end. */
static void pack(HebbPost *post) {
    int64_t total = 0;
    for (int rank = 0; rank < post->team.ranks; rank++) {
        HebbOutbox *outbox = &post->outboxes[rank];
        post->sent_counts[rank] = hebb_to_int(outbox->count);
        post->sent_starts[rank] = hebb_to_int(total);
        if (rank == post->team.rank || outbox->count == 0)
            continue;
        post->packed =
            hebb_grow(post->packed, &post->packed_capacity, total + outbox->count, post->item_bytes);
        memcpy(post->packed + (size_t)total * post->item_bytes, outbox->items,
               (size_t)outbox->count * post->item_bytes);
        total += outbox->count;
        outbox->count = 0;
    }
}

void hebb_post_deliver(HebbPost *post) {
    const int me = post->team.rank;
    HebbOutbox *own = &post->outboxes[me];
    const int own_count = hebb_to_int(own->count);
    pack(post);
    post->received_counts[me] = own_count;
    if (post->team.ranks > 1)
        HEBB_WAIT(
            MPI_Alltoall(post->sent_counts, 1, MPI_INT, post->received_counts, 1, MPI_INT, post->team.comm));
    post->received_count = 0;
    for (int rank = 0; rank < post->team.ranks; rank++) {
        post->received_starts[rank] = hebb_to_int(post->received_count);
        post->received_count += post->received_counts[rank];
    }

    if (post->received_count == own_count) {
        keep_own(post);
    } else {
        post->received =
            hebb_grow(post->received, &post->received_capacity, post->received_count, post->item_bytes);
        if (own_count > 0)
            memcpy((char *)post->received + (size_t)post->received_starts[me] * post->item_bytes, own->items,
                   (size_t)own_count * post->item_bytes);
        own->count = 0;
    }
    if (post->team.ranks == 1)
        return;
    post->sent_counts[me] = post->received_counts[me] = 0;
    HEBB_WAIT(MPI_Alltoallv(post->packed, post->sent_counts, post->sent_starts, post->item_type,
                            post->received, post->received_counts, post->received_starts, post->item_type,
                            post->team.comm));
    post->received_counts[me] = own_count;
}
