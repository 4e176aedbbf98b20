#include "run/sizing.h"

#include <math.h>

#include "base/machine.h"
#include "io/import.h"
#include "network/conflicts.h"
#include "network/projection.h"
#include "parallel/resources.h"
#include "synapses/learning.h"
#include "synapses/sizes.h"
#include "synapses/synapses.h"

#define READ_SETTING_BYTES 270 /* for each setting of a job, while it is read */
#define KEPT_SETTING_BYTES 140 /* and afterwards */
#define LISTED_COPIES 1.9      /* a listed layout is also held as text, while a file is written */
#define INPUT_SPIKE_BYTES 48   /* with the two copies in which a checkpoint sorts them */
#define USABLE_SHARE 0.9       /* of a node's memory */

/* A rank's share of the cells, or of the synapses if that is more. */
static double share_of(const HebbDomain *domain, int rank) {
    const HebbNetwork *network = domain->network;
    double cells = 0, synapses = 0, all_synapses = 0;
    for (const HebbPopulation *population = network->populations;
         population < network->populations + network->population_count; population++) {
        const double share =
            (double)hebb_domain_count(domain, rank, population) / (double)population->primitives;
        cells += share * (double)population->total_cells;
        for (int set = 0; share > 0 && set < network->set_count; set++)
            synapses += network->sets[set].to == population ? share * network->sets[set].synapses : 0;
    }
    for (int set = 0; set < network->set_count; set++)
        all_synapses += network->sets[set].synapses;
    return fmax(cells / (double)network->total_cells, synapses / fmax(all_synapses, 1));
}

static int busiest_rank(const HebbDomain *domain) {
    int busiest = 0;
    double most = 0;
    for (int rank = 0; rank < domain->partition.ranks; rank++) {
        const double share = share_of(domain, rank);
        busiest = share > most ? rank : busiest;
        most = fmax(most, share);
    }
    return busiest;
}

double hebb_job_bytes(const HebbJob *job) {
    return KEPT_SETTING_BYTES * hebb_node_count(job->root);
}

static double synapse_bytes(const HebbSetup *setup) {
    const HebbDomain *domain = &setup->domain;
    return setup->saved.bytes > 0
               ? setup->saved.rank_bytes +
                     hebb_tile_copies(setup->domain.partition.ranks) * setup->saved.tile_bytes +
                     hebb_bundle_bytes(&setup->plan.synapses, share_of(domain, busiest_rank(domain)),
                                       domain->team.threads, false)
               : hebb_building_bytes(&setup->plan.synapses, share_of(domain, busiest_rank(domain)),
                                     setup->domain.team.threads);
}

/* The peak on the busiest rank, with every cell active and before any learning. `record` may be NULL. */
static double peak_bytes(const HebbSetup *setup, const HebbRecordSettings *record) {
    const HebbPlan *plan = &setup->plan;
    const HebbPartition *partition = &setup->domain.partition;
    const double on_every_rank = LISTED_COPIES * plan->network.layout.bytes +
                                 (partition->owners ? 12 * (double)partition->primitives : 0) +
                                 READ_SETTING_BYTES * hebb_node_count(plan->job->root);

    return HEBB_LIBRARY_BYTES + on_every_rank +
           hebb_engine_bytes(plan, &setup->domain, busiest_rank(&setup->domain)) + synapse_bytes(setup) +
           INPUT_SPIKE_BYTES * setup->input_spikes / partition->ranks +
           (record ? hebb_record_settings_memory(record, plan, &setup->domain, busiest_rank(&setup->domain))
                   : 0);
}

HebbStatus hebb_check_memory(const HebbSetup *setup, const HebbRecordSettings *record, double *spare_bytes) {
    const HebbPlan *plan = &setup->plan;
    const double needed = peak_bytes(setup, record), available = hebb_rank_memory(&setup->domain.team);
    /* What stored synapses take is counted as they grow,
     * and the room in which they are built is free again. */
    *spare_bytes = USABLE_SHARE * available - needed + synapse_bytes(setup);
    if (needed <= available)
        return HEBB_OK;
    return hebb_fail_at(plan->network.size_place,
                        "the job is too large for memory: it needs %s on each of %d ranks, and they have %s "
                        "each; use about %.0f ranks with that much memory each, or a smaller network",
                        hebb_show_bytes(needed).text, setup->domain.team.ranks,
                        hebb_show_bytes(available).text,
                        ceil(needed * setup->domain.team.ranks / (USABLE_SHARE * available)));
}

void hebb_explain_crowding(const HebbEngine *engine) {
    const HebbStorage *storage = hebb_synapses_storage(hebb_engine_synapses(engine));
    const int ranks = hebb_engine_domain(engine)->team.ranks;
    const double wanted = storage->wanted, limit = fmax(storage->limit, 1e6),
                 indivisible = (1 + hebb_tile_copies(ranks)) * storage->largest_tile;
    if (storage->largest_tile > HEBB_MOST_TILE_BYTES)
        hebb_warn("the learned weights into one primitive need %s, and the limit is %s; put it in fewer "
                  "compounds, or let fewer classes learn",
                  hebb_show_bytes(storage->largest_tile).text, hebb_show_bytes(HEBB_MOST_TILE_BYTES).text);
    else if (indivisible > limit)
        hebb_warn("the learned weights into one primitive need %s on its rank, which has memory for %s; "
                  "resume with more memory for each rank",
                  hebb_show_bytes(indivisible).text, hebb_show_bytes(limit).text);
    else
        hebb_warn("the learned weights need %s on one rank, which has memory for %s; resume on at least %.0f "
                  "ranks with as much memory each%s",
                  hebb_show_bytes(wanted).text, hebb_show_bytes(limit).text,
                  ceil(ranks * fmin(wanted / limit, 1e6)),
                  ranks > 1 ? ", and with --set partition.method=cyclic if the learning is all in one place"
                            : "");
}

double hebb_output_bytes(const HebbPlan *plan, const HebbRecordSettings *record) {
    /* While a checkpoint is written, the two before it are still there. */
    return hebb_record_settings_file_bytes(record, plan, record->steps) + 3 * hebb_checkpoint_bytes(plan);
}

/* With every primitive firing. */
static double traffic_bytes(const HebbPlan *plan, const HebbPartitionQuality *quality, int ranks) {
    const HebbNetwork *network = &plan->network;
    const double tiles = (double)network->total_tiles, others = fmin(ranks, (double)network->primitives) - 1;
    const double record = (double)hebb_plan_record_bytes(plan);
    const double by_stored = -others * tiles * expm1(-network->stored_synapses / tiles / (others + 1));
    const double by_related =
        plan->synapses.acts[HEBB_RELATED] ? quality->copies * (double)network->tiles : 0;
    return record * (plan->synapses.acts[HEBB_UNRELATED] || hebb_pathway_hears_all(&plan->synapses)
                         ? others * tiles
                         : fmin(others * tiles, by_stored + by_related));
}

/* Threads for as long as each has enough tiles, and a quarter more memory than the estimate. */
static char *suggest_sbatch(const HebbPlan *plan, int ranks, double rank_bytes) {
    const double tiles = (double)plan->network.total_tiles / ranks;
    const int threads = tiles >= 32000 ? 8 : tiles >= 4000 ? 4 : tiles >= 200 ? 2 : 1;
    const double megabytes = ceil(1.25 * rank_bytes / threads / 0x1p20 / 64) * 64 + 64;
    return hebb_format("--ntasks=%d --cpus-per-task=%d --mem-per-cpu=%.0fM", ranks, threads, megabytes);
}

static void describe_populations(const HebbPlan *plan, HebbNode *list) {
    for (int p = 0; p < plan->network.population_count; p++) {
        const HebbPopulation *population = &plan->network.populations[p];
        HebbNode *item = hebb_add_group(list, NULL);
        hebb_add_string(item, "name", population->name);
        hebb_add_string(item, "model", plan->cells[p].model->name);
        hebb_add_int(item, "cells", population->total_cells);
        hebb_add_int(item, "primitives", population->primitives);
    }
}

static void describe_projections(const HebbPlan *plan, HebbNode *list) {
    static const char *const forms[] = {
        [HEBB_IN_BLOCKS] = "blocks", [HEBB_IN_ROWS] = "rows", [HEBB_IN_WINDOWS] = "generated"};
    const HebbNetwork *network = &plan->network;
    for (const HebbSet *set = network->sets; set < network->sets + network->set_count; set++) {
        if (!set->projection)
            continue;
        HebbNode *item = hebb_add_group(list, NULL);
        hebb_add_string(item, "name", set->projection->name);
        hebb_add_string(item, "from", set->from->name);
        hebb_add_string(item, "to", set->to->name);
        hebb_add_string(item, "rule", hebb_get_string(set->projection->given, "rule"));
        hebb_add_real(item, "synapses", round(set->synapses));
        hebb_add_string(item, "form", forms[hebb_set_form(&plan->synapses, set->projection->set)]);
        hebb_add_string(item, "learning", set->rule ? set->rule : "none");
    }
}

static void describe(const HebbSetup *setup, const HebbRecordSettings *record, double study_bytes,
                     HebbNode *report) {
    const HebbPlan *plan = &setup->plan;
    const HebbPartition *partition = &setup->domain.partition;
    const HebbNetwork *network = &plan->network;
    const HebbGraph graph = hebb_network_graph(network);
    const HebbPartitionQuality quality = hebb_partition_measure(partition, &graph);
    const double rank_bytes = ceil(peak_bytes(setup, study_bytes > 0 ? NULL : record) + study_bytes);
    hebb_add_int(report, "primitives", network->primitives);
    hebb_add_int(report, "cells", network->total_cells);
    hebb_add_real(report, "synapses", round(network->generated_synapses + network->stored_synapses));
    hebb_add_real(report, "stored_synapses", round(hebb_stored_synapses(&plan->synapses)));
    describe_populations(plan, hebb_add_list(report, "populations"));
    describe_projections(plan, hebb_add_list(report, "projections"));
    hebb_add_int(report, "compounds", network->layout.compounds);
    hebb_layout_report_faults(&network->layout, report);
    hebb_add_int(report, "steps", record->steps);
    hebb_add_int(report, "ranks", partition->ranks);
    hebb_add_string(report, "partition", plan->job->partition.method);
    hebb_add_real(report, "bytes_per_rank", rank_bytes);
    hebb_add_real(
        report, "learned_bytes",
        ceil(fmax(0, hebb_learning_most_bytes(&plan->synapses) - setup->saved.bytes +
                         hebb_learning_most_tile_bytes(&plan->synapses) - setup->saved.tile_bytes)));
    hebb_add_real(report, "balance", quality.balance);
    hebb_add_real(report, "cut_share", quality.cut_share);
    hebb_add_real(report, "traffic_bytes_per_step", ceil(traffic_bytes(plan, &quality, partition->ranks)));
    hebb_add_real(report, "checkpoint_bytes", ceil(hebb_checkpoint_bytes(plan)));
    hebb_add_real(report, "output_bytes", ceil(hebb_output_bytes(plan, record)));
    char *options = suggest_sbatch(plan, partition->ranks, rank_bytes);
    hebb_add_string(report, "sbatch", options);
    free(options);
    if (rank_bytes > hebb_node_memory())
        hebb_warn(
            "each rank needs %s of memory, and this machine has %s; size it for more ranks with --ranks",
            hebb_show_bytes(rank_bytes).text, hebb_show_bytes(hebb_node_memory()).text);
}

HebbStatus hebb_size_job(const HebbJob *job, const HebbFolder *resumed, int ranks, double study_bytes,
                         HebbNode *report) {
    const HebbTeam alone = hebb_team_alone(1);
    HebbSetup setup = {0};
    HebbRecordSettings record = {0};
    HebbStatus status = hebb_plan_read(job, &setup.plan);
    if (status == HEBB_OK)
        status = hebb_record_settings_read(&setup.plan, &record);
    if (status == HEBB_OK && !resumed)
        status = hebb_import_check(&setup.plan, &setup.input_spikes);
    if (status == HEBB_OK)
        status = hebb_setup_partition(&setup, &alone, ranks, resumed);
    if (status == HEBB_OK)
        describe(&setup, &record, study_bytes, report);
    hebb_record_settings_free(&record);
    hebb_setup_free(&setup);
    return status;
}
