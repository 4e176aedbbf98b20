#include "parallel/resources.h"

#include <math.h>
#include <omp.h>
#include <sched.h>
#include <sys/resource.h>

#include "base/machine.h"
#include "base/memory.h"

/* Where OpenMP has places, it has bound this thread to the first, and only they tell what the rank has. */
static cpu_set_t rank_cores(void) {
    cpu_set_t cores;
    CPU_ZERO(&cores);
    sched_getaffinity(0, sizeof cores, &cores);
    for (int place = 0; place < omp_get_num_places(); place++) {
        int *ids = hebb_allocate(omp_get_place_num_procs(place), sizeof *ids);
        omp_get_place_proc_ids(place, ids);
        for (int i = 0; i < omp_get_place_num_procs(place); i++)
            CPU_SET((size_t)ids[i], &cores);
        free(ids);
    }
    return cores;
}

/* The number of cores that any rank of the node may use. */
static int node_cores(const HebbTeam *node, cpu_set_t mine) {
    cpu_set_t *each = hebb_allocate(node->ranks, sizeof mine);
    hebb_team_gather(node, &mine, sizeof mine, each);
    for (int rank = 0; rank < node->ranks; rank++)
        CPU_OR(&mine, &mine, &each[rank]);
    free(each);
    return CPU_COUNT(&mine);
}

int hebb_choose_threads(const HebbTeam *team) {
    HebbTeam node = hebb_team_on_node(team);
    const int cores = omp_get_num_procs(), all = node_cores(&node, rank_cores());
    const int threads = getenv("OMP_NUM_THREADS") ? omp_get_max_threads()
                                                  : (int)hebb_max(1, hebb_min(cores, all / node.ranks));
    const bool overlap = hebb_team_total(&node, cores) > all && node.ranks > 1;
    hebb_team_free(&node);
    if (hebb_team_total(team, overlap && omp_get_proc_bind() != omp_proc_bind_false) > 0)
        hebb_warn("OpenMP binds the threads of several ranks to the same cores; give each rank its own, with "
                  "\"mpirun --map-by slot:PE=%d\" or \"srun -c %d\", or set OMP_PROC_BIND=false",
                  threads, threads);
    const int64_t crowded = hebb_team_total(team, threads > cores);
    const int most = (int)hebb_team_max(team, threads);
    if (crowded > 0)
        hebb_warn("%lld of %d ranks must run up to %d threads on fewer cores, so that threads share a core; "
                  "launch with \"mpirun --bind-to none\", \"mpirun --map-by slot:PE=%d\" or \"srun -c %d\", "
                  "or lower OMP_NUM_THREADS",
                  (long long)crowded, team->ranks, most, most, most);
    return threads;
}

double hebb_rank_memory(const HebbTeam *team) {
    HebbTeam node = hebb_team_on_node(team);
    double share = hebb_node_memory() / node.ranks;
    hebb_team_free(&node);
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        share = fmin(share, (double)limit.rlim_cur);
    return (double)-hebb_team_max(team, -(int64_t)share);
}
