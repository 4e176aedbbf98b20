#include "parallel/team.h"

#include <stdio.h>
#include <string.h>

#include "base/memory.h"
#include "parallel/watchdog.h"

enum { PIECE = 1 << 27 }; /* items in one call, well below MPI's limit of 2^31 - 1 */

static void exit_at_once(void) {
    _Exit(HEBB_FAILED);
}

static void end_all_ranks(void) {
    int ended = 0, is_main_thread = 0;
    MPI_Finalized(&ended);
    atexit(exit_at_once); /* with no memory left, MPI_Abort itself calls exit, with another status */
    if (!ended)
        MPI_Is_thread_main(&is_main_thread);
    if (is_main_thread) /* no other may call MPI; it just exits, and the launcher ends the other ranks */
        MPI_Abort(MPI_COMM_WORLD, HEBB_FAILED);
}

HebbTeam hebb_team_of(MPI_Comm comm, int threads) {
    hebb_on_fatal(end_all_ranks);
    HebbTeam team = {.comm = comm, .threads = threads, .most_threads = threads};
    MPI_Comm_rank(comm, &team.rank);
    MPI_Comm_size(comm, &team.ranks);
    return team;
}

HebbTeam hebb_team_alone(int threads) {
    return (HebbTeam){.comm = MPI_COMM_SELF, .ranks = 1, .threads = threads, .most_threads = threads};
}

void hebb_team_set_threads(HebbTeam *team, int threads) {
    team->threads = threads;
    team->most_threads = (int)hebb_team_max(team, threads);
}

HebbTeam hebb_team_on_node(const HebbTeam *team) {
    if (team->ranks == 1)
        return hebb_team_alone(team->threads);
    MPI_Comm node;
    HEBB_WAIT(MPI_Comm_split_type(team->comm, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node));
    return hebb_team_of(node, team->threads);
}

void hebb_team_free(HebbTeam *team) {
    if (team->comm != MPI_COMM_SELF)
        MPI_Comm_free(&team->comm);
}

HebbStatus hebb_team_agree(const HebbTeam *team, HebbStatus status) {
    if (team->ranks == 1)
        return status;
    int speaker = status == HEBB_OK ? team->ranks : team->rank;
    HEBB_WAIT(MPI_Allreduce(MPI_IN_PLACE, &speaker, 1, MPI_INT, MPI_MIN, team->comm));
    if (speaker == team->ranks)
        return status;
    char message[HEBB_MESSAGE_BYTES] = {0};
    int shared = (int)status;
    snprintf(message, sizeof message, "%s", hebb_last_error());
    HEBB_WAIT(MPI_Bcast(&shared, 1, MPI_INT, speaker, team->comm));
    HEBB_WAIT(MPI_Bcast(message, HEBB_MESSAGE_BYTES, MPI_CHAR, speaker, team->comm));
    return hebb_fail((HebbStatus)shared, "%s", message);
}

void hebb_team_sum(const HebbTeam *team, int64_t *values, int64_t count) {
    for (int64_t done = 0; team->ranks > 1 && done < count; done += PIECE)
        HEBB_WAIT(MPI_Allreduce(MPI_IN_PLACE, values + done, hebb_to_int(hebb_min(PIECE, count - done)),
                                MPI_UINT64_T, MPI_SUM, team->comm));
}

int64_t hebb_team_total(const HebbTeam *team, int64_t value) {
    hebb_team_sum(team, &value, 1);
    return value;
}

int64_t hebb_team_max(const HebbTeam *team, int64_t value) {
    if (team->ranks > 1)
        HEBB_WAIT(MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_INT64_T, MPI_MAX, team->comm));
    return value;
}

int64_t hebb_team_before(const HebbTeam *team, int64_t value) {
    int64_t before = 0;
    if (team->ranks > 1)
        HEBB_WAIT(MPI_Exscan(&value, &before, 1, MPI_INT64_T, MPI_SUM, team->comm));
    return team->rank == 0 ? 0 : before;
}

void hebb_team_broadcast(const HebbTeam *team, void *bytes, int64_t count) {
    for (int64_t done = 0; team->ranks > 1 && done < count; done += PIECE)
        HEBB_WAIT(MPI_Bcast((char *)bytes + done, hebb_to_int(hebb_min(PIECE, count - done)), MPI_BYTE, 0,
                            team->comm));
}

void hebb_team_share(const HebbTeam *team, char **bytes, int64_t *count) {
    hebb_team_broadcast(team, count, sizeof *count);
    if (team->rank != 0) {
        free(*bytes);
        *bytes = hebb_allocate(*count + 1, 1);
    }
    hebb_team_broadcast(team, *bytes, *count);
}

void hebb_team_gather(const HebbTeam *team, const void *mine, int64_t count, void *all) {
    if (team->ranks == 1)
        memcpy(all, mine, (size_t)count);
    else
        HEBB_WAIT(
            MPI_Allgather(mine, hebb_to_int(count), MPI_BYTE, all, hebb_to_int(count), MPI_BYTE, team->comm));
}
