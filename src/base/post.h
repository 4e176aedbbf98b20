/* An all-to-all exchange of fixed-size items: each rank posts items for any ranks, and one MPI_Alltoallv
 * delivers them all. The buffers are kept from one round to the next. */
#pragma once

#include "base/team.h"

typedef struct {
    char *items;
    int64_t count, capacity;
} HebbOutbox;

typedef struct {
    HebbTeam team;
    size_t item_bytes;
    HebbOutbox *outboxes; /* one for each rank */

    /* After hebb_post_deliver: the items received, in order of the sending rank. */
    void *received;
    int64_t received_count;
    int *received_counts, *received_starts; /* by sending rank */

    MPI_Datatype item_type;
    char *packed;
    int64_t packed_capacity, received_capacity;
    int *sent_counts, *sent_starts;
} HebbPost;

HebbPost hebb_post_open(const HebbTeam *team, size_t item_bytes);
void hebb_post_close(HebbPost *post);

/* Room for `count` more items for `rank`, which the caller fills before its next call. */
void *hebb_post_add(HebbPost *post, int rank, int64_t count);

/* Delivers all that was posted, and empties the outboxes. Collective. */
void hebb_post_deliver(HebbPost *post);
