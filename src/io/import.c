#include "io/import.h"

HebbStatus hebb_import_size(HebbPlan *plan, const HebbTeam *team, double *input_spikes) {
    const HebbStatus status = plan->job->start_from.path ? HEBB_OK : hebb_size_edge_files(plan, team);
    return status == HEBB_OK ? hebb_size_spike_files(plan, team, input_spikes) : status;
}

HebbStatus hebb_import_check(HebbPlan *plan, double *input_spikes) {
    const HebbTeam alone = hebb_team_alone(1);
    HebbDomain domain;
    HebbStatus status = hebb_domain_create(&domain, &plan->network, &alone, 1);
    if (status == HEBB_OK)
        status = hebb_check_spike_files(plan, &domain, input_spikes);
    if (status == HEBB_OK && !plan->job->start_from.path)
        status = hebb_check_edge_files(plan, &domain);
    hebb_domain_free(&domain);
    return status;
}
