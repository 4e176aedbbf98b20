/* Whole jobs, as the program's commands do them. */
#include "api/simulation.h"

#include <signal.h>
#include <string.h>

#include "run/run.h"
#include "run/supervisor.h"
#include "study/evolve.h"
#include "study/runs.h"
#include "study/trials.h"

typedef HebbStatus (*Work)(const HebbJob *job, HebbFolder *folder, HebbStartMode mode);

static Work find_work(const char *command) {
    static const struct {
        const char *command;
        Work work;
    } works[] = {
        {"run", hebb_run}, {"trials", hebb_trials}, {"evolve", hebb_evolve}, {"sweep", hebb_sweep_runs}};
    for (size_t i = 0; command && i < HEBB_COUNT(works); i++)
        if (strcmp(works[i].command, command) == 0)
            return works[i].work;
    return NULL;
}

static HebbStatus work_with_signals(const HebbRequest *request, const HebbTeam *team, const HebbJob *job) {
    static const int signals[] = {SIGINT, SIGTERM, SIGUSR1};
    struct sigaction callers[HEBB_COUNT(signals)];
    for (size_t i = 0; i < HEBB_COUNT(signals); i++)
        sigaction(signals[i], NULL, &callers[i]);
    hebb_supervisor_signals();
    HebbFolder folder = hebb_folder_at(team, request->folder);
    const HebbStatus status = find_work(request->command)(job, &folder,
                                                          request->resumes    ? HEBB_START_RESUME
                                                          : request->replaces ? HEBB_START_FORCE
                                                                              : HEBB_START_NEW);
    hebb_folder_close(&folder);
    for (size_t i = 0; i < HEBB_COUNT(signals); i++)
        sigaction(signals[i], &callers[i], NULL);
    return hebb_team_agree(team, status);
}

HebbStatus hebb_work(MPI_Comm comm, const HebbRequest *request) {
    if (!request || !find_work(request->command) || !request->path == !request->text || !request->folder ||
        !*request->folder)
        return hebb_fail(
            HEBB_BAD_INPUT,
            "hebb_work: give a command that it knows, a folder, and either the job's path or its text");
    if (request->resumes && request->replaces)
        return hebb_fail(HEBB_BAD_INPUT, "resume and force cannot go together; give one");
    HebbTeam team;
    HebbStatus status = hebb_api_join(comm, &team);
    if (status != HEBB_OK)
        return status;
    const HebbSettings settings = hebb_api_settings(request->settings);
    HebbJob *job;
    status = request->path ? hebb_job_load(&team, request->path, settings, &job)
                           : hebb_team_agree(&team, hebb_job_parse(request->text, "job", settings, &job));
    if (status == HEBB_OK)
        status = work_with_signals(request, &team, job);
    hebb_job_free(job);
    MPI_Comm_free(&team.comm);
    return status;
}
