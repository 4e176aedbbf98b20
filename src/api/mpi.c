/* MPI for a language that has none of its own. */
#include "api/simulation.h"

#include <string.h>
#include <unistd.h>

#include "parallel/launch.h"

static bool has_started;

static HebbNode *list_variables(void) {
    HebbNode *names = hebb_node_new(HEBB_NODE_GROUP, (HebbPlace){0});
    for (char **variable = environ; *variable; variable++) {
        char *name = hebb_format("%.*s", (int)strcspn(*variable, "="), *variable);
        hebb_add_bool(names, name, true);
        free(name);
    }
    return names;
}

HebbStatus hebb_mpi_start(MPI_Comm *world) {
    int is_running = 0;
    HebbTeam team;
    MPI_Initialized(&is_running);
    *world = MPI_COMM_WORLD;
    if (is_running)
        return HEBB_OK;
    has_started = true;
    hebb_h5_leave_open_at_exit();
    HebbNode *before = list_variables();
    const HebbStatus status = hebb_launch_join(&team);
    HebbNode *after = list_variables();
    /* What a lone process has set would mislead any mpirun that it goes on to start. */
    for (int64_t i = 0; team.ranks == 1 && i < after->count; i++) {
        const char *name = after->children[i]->name;
        if (!hebb_member(before, name) && !strstr(name, "fcoll") && !strstr(name, "sharedfp"))
            unsetenv(name);
    }
    hebb_node_free(before);
    hebb_node_free(after);
    return status;
}

void hebb_mpi_end(void) {
    int has_ended = 0;
    MPI_Finalized(&has_ended);
    if (has_started && !has_ended)
        MPI_Finalize();
}
