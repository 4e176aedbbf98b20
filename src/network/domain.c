#include "network/domain.h"

static HebbStatus cut(HebbDomain *domain, int ranks) {
    const HebbJob *job = domain->network->job;
    const HebbTeam *team = &domain->team;
    const HebbPartitionMethod *method = hebb_partition_method(ranks == 1 ? "block" : job->partition.method);
    const HebbGraph graph = hebb_network_graph(domain->network);
    HebbStatus status = !method->keeps_table || team->rank == 0
                            ? hebb_partition_create(method, &graph, ranks, &domain->partition)
                            : HEBB_OK;
    if (status == HEBB_BAD_INPUT)
        status = hebb_fail_at(job->partition.place, "%s", hebb_last_error());
    status = hebb_team_agree(team, status);
    if (status != HEBB_OK || !method->keeps_table)
        return status;
    int32_t *owners =
        team->rank == 0 ? domain->partition.owners : hebb_allocate(graph.primitives, sizeof *owners);
    hebb_team_broadcast(team, owners, graph.primitives * (int64_t)sizeof *owners);
    if (team->rank != 0)
        domain->partition = hebb_partition_from_table(graph.primitives, ranks, owners);
    return HEBB_OK;
}

int64_t hebb_domain_count(const HebbDomain *domain, int rank, const HebbPopulation *population) {
    return hebb_partition_count_before(&domain->partition, rank,
                                       population->first_primitive + population->primitives) -
           hebb_partition_count_before(&domain->partition, rank, population->first_primitive);
}

static void number_own(HebbDomain *domain) {
    const HebbNetwork *network = domain->network;
    domain->primitives = domain->tiles = 0;
    for (int p = 0; p < network->population_count; p++) {
        const int64_t count = hebb_domain_count(domain, domain->team.rank, &network->populations[p]);
        domain->primitives += count;
        domain->tiles += count * network->populations[p].tiles;
        domain->populations[p + 1] = (HebbLocalPopulation){domain->primitives, domain->tiles};
    }
}

HebbStatus hebb_domain_create(HebbDomain *domain, const HebbNetwork *network, const HebbTeam *team,
                              int ranks) {
    *domain = (HebbDomain){.network = network, .team = *team};
    const HebbStatus status = cut(domain, ranks);
    domain->populations = hebb_allocate(network->population_count + 1, sizeof *domain->populations);
    if (status == HEBB_OK)
        number_own(domain);
    return status;
}

int64_t *hebb_domain_recut(HebbDomain *domain, int64_t *starts) {
    int64_t *before = domain->partition.starts;
    domain->partition.starts = starts;
    number_own(domain);
    return before;
}

void hebb_domain_free(HebbDomain *domain) {
    hebb_partition_free(&domain->partition);
    free(domain->populations);
    *domain = (HebbDomain){0};
}

int64_t hebb_domain_cells(const HebbDomain *domain, const HebbPopulation *population) {
    const bool has_last =
        hebb_partition_owner(&domain->partition, population->first_primitive + population->primitives - 1) ==
        domain->team.rank;
    return hebb_domain_count(domain, domain->team.rank, population) * population->cells -
           (has_last ? population->primitives * population->cells - population->total_cells : 0);
}

int64_t hebb_domain_share_cells(const HebbDomain *domain, const HebbPopulation *population) {
    const int64_t cells = hebb_domain_cells(domain, population), threads = domain->team.threads,
                  unit =
                      population->tiles == 1 && cells >= threads * population->cells ? population->cells : 64;
    return hebb_max(1, hebb_divide_up(cells, unit * threads)) * unit;
}

HebbRange hebb_domain_run(const HebbDomain *domain, const HebbPopulation *population, HebbRange local_cells) {
    const int64_t local = domain->populations[population - domain->network->populations].first_primitive +
                          local_cells.first / population->cells,
                  primitive = hebb_domain_primitive(domain, local),
                  offset = local_cells.first % population->cells,
                  first = hebb_primitive_first_cell(domain->network, primitive) + offset,
                  wanted = local_cells.end - local_cells.first;
    int64_t count = 1;
    while (count * population->cells - offset < wanted &&
           hebb_domain_primitive(domain, local + count) == primitive + count)
        count++;
    return (HebbRange){.first = first, .end = first + hebb_min(count * population->cells - offset, wanted)};
}

int64_t hebb_domain_tiles_before(const HebbDomain *domain, int64_t primitive) {
    const HebbPopulation *population = hebb_primitive_population(domain->network, primitive);
    const HebbLocalPopulation *local = &domain->populations[population - domain->network->populations];
    return local->first_tile +
           (hebb_partition_count_before(&domain->partition, domain->team.rank, primitive) -
            local->first_primitive) *
               population->tiles;
}
