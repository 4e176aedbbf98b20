/* A rank's domain: the part of the network that it owns. The rank numbers its own primitives and tiles from
 * 0, in rising order; such numbers are called local. */
#pragma once

#include "network/network.h"

/* The local numbers of a population's first primitive and tile. */
typedef struct {
    int64_t first_primitive, first_tile;
} HebbLocalPopulation;

typedef struct {
    const HebbNetwork *network;
    HebbTeam team;
    HebbPartition partition;
    int64_t primitives, tiles;
    HebbLocalPopulation *populations; /* and one more, to mark the end */
} HebbDomain;

/* Partitions the network as its job asks. `ranks` is the team's, except to size a job. Call hebb_domain_free
 * even after a failure. Collective: rank 0 cuts a graph for all. */
HebbStatus hebb_domain_create(HebbDomain *domain, const HebbNetwork *network, const HebbTeam *team,
                              int ranks);
void hebb_domain_free(HebbDomain *domain);

/* Gives a block partition other starts, and returns those that it had. */
int64_t *hebb_domain_recut(HebbDomain *domain, int64_t *starts);

/* How many of a population's primitives a rank owns. */
int64_t hebb_domain_count(const HebbDomain *domain, int rank, const HebbPopulation *population);

/* How many of this rank's tiles come before a primitive, which may be the one after the last. */
int64_t hebb_domain_tiles_before(const HebbDomain *domain, int64_t primitive);

static inline int64_t hebb_domain_primitive(const HebbDomain *domain, int64_t local_primitive) {
    return hebb_partition_member(&domain->partition, domain->team.rank, local_primitive);
}

static inline int hebb_domain_population(const HebbDomain *domain, int64_t local_tile) {
    int p = domain->network->population_count - 1;
    while (domain->populations[p].first_tile > local_tile)
        p--;
    return p;
}

static inline int64_t hebb_domain_tile(const HebbDomain *domain, int64_t local_tile) {
    const int p = hebb_domain_population(domain, local_tile);
    const HebbPopulation *population = &domain->network->populations[p];
    const int64_t tile = local_tile - domain->populations[p].first_tile,
                  primitive = hebb_population_primitive(population, tile),
                  moved = hebb_domain_primitive(domain, domain->populations[p].first_primitive + primitive) -
                          population->first_primitive - primitive;
    return population->first_tile + tile + moved * population->tiles;
}

/* As hebb_partition_locate, but with no search for this rank's own. */
static inline int hebb_domain_locate_primitive(const HebbDomain *domain, int64_t primitive, int64_t *local) {
    const HebbPartition *partition = &domain->partition;
    *local = primitive - partition->starts[domain->team.rank];
    return !partition->method->member && (uint64_t)*local < (uint64_t)domain->primitives
               ? domain->team.rank
               : hebb_partition_locate(partition, primitive, local);
}

/* A tile's owner. If that is this rank, also gives its local number. */
static inline int hebb_domain_locate(const HebbDomain *domain, int64_t tile, int64_t *local_tile) {
    const HebbPopulation *population = hebb_tile_population(domain->network, tile);
    const HebbLocalPopulation *local = &domain->populations[population - domain->network->populations];
    const int64_t primitive = hebb_population_primitive(population, tile - population->first_tile);
    int64_t local_primitive;
    const int owner =
        hebb_domain_locate_primitive(domain, population->first_primitive + primitive, &local_primitive);
    *local_tile = local->first_tile + tile - population->first_tile +
                  (local_primitive - local->first_primitive - primitive) * population->tiles;
    return owner;
}

/* A rank numbers its own cells of each population from 0 too. The first call gives their number. */
int64_t hebb_domain_cells(const HebbDomain *domain, const HebbPopulation *population);

/* Each thread has a share of that many of those. Shares are whole tiles if each primitive is one, and there
 * are enough. */
int64_t hebb_domain_share_cells(const HebbDomain *domain, const HebbPopulation *population);

/* The owner of a population's cell. If that is this rank, also gives its local number. */
static inline int hebb_domain_locate_cell(const HebbDomain *domain, const HebbPopulation *population,
                                          int64_t cell, int64_t *local_cell) {
    *local_cell = cell - population->first_cell;
    if (domain->partition.ranks == 1)
        return 0;
    const int64_t primitive = *local_cell / population->cells;
    int64_t local;
    const int owner = hebb_domain_locate_primitive(domain, population->first_primitive + primitive, &local);
    *local_cell +=
        (local - domain->populations[population - domain->network->populations].first_primitive - primitive) *
        population->cells;
    return owner;
}

/* The longest run of consecutive ids that `local_cells` start with. */
HebbRange hebb_domain_run(const HebbDomain *domain, const HebbPopulation *population, HebbRange local_cells);

static inline int hebb_domain_cell_owner(const HebbDomain *domain, int64_t cell) {
    return hebb_partition_owner(&domain->partition, hebb_cell_primitive(domain->network, cell));
}
