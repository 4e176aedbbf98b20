/* The items of a search are its candidates, generation by generation; then the finalists, which are the last
 * generation's elite, scored again on more trials so that luck does not pick the winner; then the winner's
 * fresh trials. A candidate's row is its fitness and its genome,
 * from which all that follows can be rebuilt. */
#include "study/evolve.h"

#include <math.h>
#include <string.h>

#include "base/files.h"
#include "config/limits.h"
#include "config/print.h"
#include "run/sizing.h"
#include "study/sweep.h"
#include "study/trials.h"

enum { FITNESS, GENOME, FINAL_TRIALS_FACTOR = 10 };

typedef struct {
    const HebbJob *job;
    const HebbFolder *folder;
    const HebbStudy *study;
    HebbGenes genes;
    HebbRunner runner;
    int64_t population, generations, searches, trials, cases, retests;
    int64_t candidates, finalists, items; /* in one search */
    int64_t width, trial_width;
    double condition_bytes, bytes;
} Search;

/* The cases of one genome, with the trials of `round`. */
static HebbStatus create_conditions(const Search *search, const double *genome, int64_t round, int64_t trials,
                                    HebbCondition *conditions) {
    const uint64_t seed = hebb_derive_seed(search->job->seed, HEBB_PURPOSE('e', 'v', 'a', 'l'), round, 0);
    HebbNode *values = hebb_genome_values(&search->genes, genome);
    hebb_add_int(values, "seed", (int64_t)seed);
    hebb_add_int(values, "trials.count", trials);
    HebbStatus status = HEBB_OK;
    for (int64_t i = 0; i < search->cases && status == HEBB_OK; i++) {
        status = hebb_condition_create(&conditions[i], search->job, values, i, &search->runner);
        if (status == HEBB_OK)
            status = hebb_condition_require_study(
                &conditions[i], search->study ? search->study : conditions->study,
                search->study ? search->trial_width : hebb_condition_width(conditions));
    }
    for (int64_t i = 0; i < search->cases; i++) {
        if (status != HEBB_OK)
            hebb_condition_free(&conditions[i]);
        conditions[i].trials = trials;
    }
    hebb_node_free(values);
    return status;
}

static void free_conditions(Search *search, HebbCondition *conditions, int64_t count) {
    hebb_runner_forget(&search->runner);
    for (int64_t i = 0; i < count; i++)
        hebb_condition_free(&conditions[i]);
    free(conditions);
}

/* Each gene's two ends must make a valid job, with the other genes in the middle of their ranges. */
static HebbStatus check_ranges(Search *search) {
    const HebbGenes *genes = &search->genes;
    double *genome = hebb_allocate(genes->count, sizeof *genome);
    HebbStatus status = HEBB_OK;
    for (int64_t end = 0; end < 2 * genes->count && status == HEBB_OK; end++) {
        for (int64_t i = 0; i < genes->count; i++)
            genome[i] =
                hebb_gene_value(&genes->genes[i], i != end / 2 ? genes->genes[i].values / 2
                                                               : end % 2 * (genes->genes[i].values - 1));
        HebbCondition *conditions = hebb_allocate(search->cases, sizeof *conditions);
        status = create_conditions(search, genome, 0, 1, conditions);
        search->study = conditions->study;
        search->trial_width = search->study ? hebb_condition_width(conditions) : 0;
        search->condition_bytes = conditions->job ? hebb_job_bytes(conditions->job) + sizeof *conditions : 0;
        if (status == HEBB_OK && end == 0)
            status = hebb_team_agree(&search->runner.team, hebb_condition_try_files(conditions));
        free_conditions(search, conditions, search->cases);
    }
    free(genome);
    return status;
}

static HebbStatus open_search(Search *search, const HebbJob *job, const HebbTeam *team) {
    const HebbNode *given = hebb_find(job->root, "evolve"), *sweep = hebb_find(job->root, "trials.sweep");
    *search = (Search){.job = job, .runner = hebb_runner_create(team), .cases = hebb_case_count(job)};
    if (!given || !hebb_find(job->root, "trials"))
        return hebb_fail_at(job->root->place, "a search needs the groups evolve and trials; add them");
    if (sweep)
        return hebb_fail_at(sweep->place, "a search cannot have a sweep; remove it");
    search->population = hebb_get_int(given, "population");
    search->generations = hebb_get_int(given, "generations");
    search->searches = hebb_get_int(given, "searches");
    search->trials = hebb_get_int(given, "trials");
    search->retests = job->trials.count;
    search->candidates = search->population * search->generations;
    search->finalists = hebb_elite_count(search->population);
    search->items = search->candidates + search->finalists + search->cases * search->retests;
    if ((double)search->items * (double)search->searches > HEBB_MAX_TRIALS)
        return hebb_fail_at(
            given->place,
            "the search has more than %.0e candidates and trials, which is the limit; make it smaller",
            HEBB_MAX_TRIALS);
    HebbStatus status = hebb_genes_read(job, &search->genes);
    if (status == HEBB_OK)
        status = check_ranges(search);
    if (status != HEBB_OK || !search->study)
        return status;
    search->width = hebb_max(search->trial_width, GENOME + search->genes.count);
    search->bytes =
        hebb_campaign_row_bytes((double)search->items * (double)search->searches, search->width) +
        (double)(search->population * search->cases) *
            (search->condition_bytes + hebb_campaign_row_bytes((double)search->trials, search->trial_width));
    return search->study->fitness
               ? hebb_campaign_check_memory(job, search->bytes, search->runner.rank_memory)
               : hebb_fail_at(given->place, "the study \"%s\" has no fitness to search on; use a sweep",
                              search->study->name);
}

static void close_search(Search *search) {
    hebb_runner_free(&search->runner);
    free(search->genes.genes);
}

/* Of two genomes, by the fitness in their rows. Ties go to the earlier. */
static int compare_fitness(const void *a, const void *b) {
    const double *x = *(const double *const *)a - GENOME, *y = *(const double *const *)b - GENOME;
    return x[FITNESS] != y[FITNESS] ? (x[FITNESS] < y[FITNESS]) - (x[FITNESS] > y[FITNESS])
                                    : (x > y) - (x < y);
}

/* The genomes of `count` rows, fittest first, in a new array. */
static const double **rank_genomes(const Search *search, const double *rows, int64_t count) {
    const double **genomes = hebb_allocate(count, sizeof *genomes);
    for (int64_t i = 0; i < count; i++)
        genomes[i] = rows + i * search->width + GENOME;
    qsort((void *)genomes, (size_t)count, sizeof *genomes, compare_fitness);
    return genomes;
}

/* `rows` are those of one search. */
static const double *find_winner(const Search *search, const double *rows) {
    const double **ranked =
                     rank_genomes(search, rows + search->candidates * search->width, search->finalists),
                 *winner = ranked[0];
    free((void *)ranked);
    return winner;
}

/* Breeds and scores members first..end-1 of one generation. The finalists count as one more. */
static void score_members(Search *search, int64_t number, int64_t generation, int64_t first, int64_t end,
                          double *rows) {
    const int64_t round = number * (search->generations + 2) + generation, cases = search->cases;
    const int64_t trials = search->trials * (generation == search->generations ? FINAL_TRIALS_FACTOR : 1);
    double *members = rows + generation * search->population * search->width;
    const double **elite = generation > 0 ? rank_genomes(search, members - search->population * search->width,
                                                         search->population)
                                          : NULL;
    HebbCondition *conditions = hebb_allocate((end - first) * cases, sizeof *conditions);
    for (int64_t i = first; i < end; i++) {
        HebbRandom random = hebb_random(search->job->seed, HEBB_PURPOSE('g', 'e', 'n', 'e'), round, i);
        double *genome = members + i * search->width + GENOME;
        hebb_genome_breed(&search->genes, &random, elite, i, search->population, genome);
        if (create_conditions(search, genome, round, trials, conditions + (i - first) * cases) != HEBB_OK)
            hebb_warn("some candidates make no valid job, and get the lowest fitness");
    }
    const int64_t each = cases * trials;
    double *outcomes = hebb_allocate((end - first) * each * search->trial_width, sizeof *outcomes);
    hebb_runner_run(&search->runner, conditions, 0, (end - first) * each, search->trial_width, outcomes);
    for (int64_t i = 0; i < end - first; i++) {
        const HebbRows own = {outcomes + i * each * search->trial_width, each, search->trial_width};
        const double fitness =
            conditions[i * cases].study ? search->study->fitness(conditions + i * cases, own) : NAN;
        members[(first + i) * search->width + FITNESS] = isnan(fitness) ? -INFINITY : fitness;
    }
    free(outcomes);
    free_conditions(search, conditions, (end - first) * cases);
    free((void *)elite);
}

static HebbCondition *create_winner(const Search *search, int64_t number, const double *rows) {
    HebbCondition *conditions = hebb_allocate(search->cases, sizeof *conditions);
    create_conditions(search, find_winner(search, rows), (number + 1) * (search->generations + 2) - 1,
                      search->retests, conditions);
    return conditions;
}

static void retest(Search *search, int64_t number, int64_t first, int64_t end, double *rows) {
    HebbCondition *conditions = create_winner(search, number, rows);
    hebb_runner_run(&search->runner, conditions, first, end, search->width,
                    rows + (search->candidates + search->finalists + first) * search->width);
    free_conditions(search, conditions, search->cases);
}

static int64_t work(void *context, int64_t first, int64_t end, double *rows) {
    Search *search = context;
    const int64_t number = first / search->items, base = number * search->items, item = first - base;
    const int64_t scored = search->candidates + search->finalists, generation = item / search->population;
    rows += base * search->width;
    if (item >= scored) {
        end = hebb_min(end, base + search->items);
        retest(search, number, item - scored, end - base - scored, rows);
        return search->runner.crowded ? -1 : end;
    }
    const int64_t start = generation * search->population;
    end = hebb_min(end, base + hebb_min(start + search->population, scored));
    score_members(search, number, generation, item - start, end - base - start, rows);
    return search->runner.crowded ? -1 : end;
}

/* One row for each candidate that has been scored. */
static void put_candidates(const Search *search, const HebbH5 *file, const double *rows, int64_t done) {
    enum { SEARCH, GENERATION, LABELS };
    const int64_t width = LABELS + GENOME + search->genes.count;
    double *table =
        hebb_allocate(hebb_min(done, search->searches * search->candidates) * width, sizeof *table);
    int64_t count = 0;
    for (int64_t item = 0; item < done; item++) {
        const int64_t number = item / search->items, generation = item % search->items / search->population;
        if (generation >= search->generations)
            continue;
        double *row = table + count++ * width;
        row[SEARCH] = (double)number;
        row[GENERATION] = (double)generation;
        memcpy(row + LABELS, rows + item * search->width, (size_t)(width - LABELS) * sizeof *row);
    }
    hebb_results_put_column(file, "/evolve", "search", table + SEARCH, count, width);
    hebb_results_put_column(file, "/evolve", "generation", table + GENERATION, count, width);
    hebb_results_put_column(file, "/evolve", "fitness", table + LABELS + FITNESS, count, width);
    for (int64_t i = 0; i < search->genes.count; i++)
        hebb_results_put_column(file, "/evolve/genes", search->genes.genes[i].key->text,
                                table + LABELS + GENOME + i, count, width);
    free(table);
}

/* Adds a finished search to the report, and returns its winner's fitness on the fresh trials. */
static double report_search(const Search *search, int64_t number, const double *rows, HebbNode *searches,
                            HebbNode *cases) {
    /* Only rank 0 is here, so the conditions are made for it alone. */
    Search alone = *search;
    alone.runner = hebb_runner_create(NULL);
    HebbCondition *conditions = create_winner(&alone, number, rows);
    hebb_runner_free(&alone.runner);
    const int64_t count = search->cases * search->retests;
    const HebbRows fresh = {rows + (search->items - count) * search->width, count, search->width};
    const double fitness = conditions->study ? search->study->fitness(conditions, fresh) : -INFINITY;
    HebbNode *entry = hebb_add_group(searches, NULL);
    hebb_add_int(entry, "search", number);
    hebb_add_real(entry, "fitness", fitness);
    hebb_node_add(entry, "genes", hebb_genome_values(&search->genes, find_winner(search, rows)));
    for (int64_t i = 0; i < search->cases; i++) {
        const HebbRows own = {hebb_row(fresh, i * search->retests), search->retests, fresh.width};
        if (conditions[i].study)
            hebb_add_int(hebb_summarise_condition(&conditions[i], own, cases), "search", number);
        hebb_condition_free(&conditions[i]);
    }
    free(conditions);
    return fitness;
}

static HebbStatus write_winner(const Search *search, const double *genome, HebbNode *report) {
    HebbNode *values = hebb_node_add(report, "winner", hebb_genome_values(&search->genes, genome)), *edited;
    HebbJob *job = NULL;
    HebbStatus status = hebb_job_with_values(search->job, values, -1, &edited);
    if (status == HEBB_OK) {
        hebb_node_remove(edited, "evolve");
        status = hebb_job_derive(edited, &job);
    }
    if (status != HEBB_OK)
        return status;
    char *text = hebb_print_job(job->root);
    status = hebb_replace_file(search->folder->files[HEBB_FILE_WINNER], text);
    free(text);
    hebb_job_free(job);
    return status;
}

static HebbStatus publish(void *context, const HebbH5 *file, const double *rows, int64_t done,
                          HebbNode *report) {
    const Search *search = context;
    const int64_t finished = done / search->items, stride = search->items * search->width;
    put_candidates(search, file, rows, done);
    hebb_add_string(report, "study", search->study->name);
    hebb_add_int(report, "generations",
                 finished * search->generations +
                     hebb_min(done % search->items / search->population, search->generations));
    hebb_add_int(report, "planned_generations", search->searches * search->generations);
    HebbNode *searches = hebb_add_list(report, "searches"), *cases = hebb_add_list(report, "cases");
    int64_t best = 0;
    double best_fitness = -INFINITY;
    for (int64_t i = 0; i < finished; i++) {
        const double fitness = report_search(search, i, rows + i * stride, searches, cases);
        if (fitness > best_fitness)
            best = i;
        best_fitness = fmax(best_fitness, fitness);
        HebbNode *agreement = hebb_add_list(searches->children[i], "r_squared");
        for (int64_t j = 0; j < finished; j++)
            hebb_add_real(agreement, NULL,
                          hebb_genome_r_squared(&search->genes, find_winner(search, rows + i * stride),
                                                find_winner(search, rows + j * stride)));
    }
    if (finished == 0)
        return HEBB_OK;
    hebb_add_int(report, "winning_search", best);
    return write_winner(search, find_winner(search, rows + best * stride), report);
}

HebbStatus hebb_evolve(const HebbJob *job, HebbFolder *folder, HebbStartMode mode) {
    Search search;
    HebbStatus status = open_search(&search, job, &folder->team);
    search.folder = folder;
    const HebbCampaign campaign = {
        HEBB_EVOLVE, "evaluation", search.searches * search.items, search.width, &search, work, publish};
    if (status == HEBB_OK)
        status = hebb_campaign_run(&campaign, job, folder, mode);
    close_search(&search);
    return status;
}

HebbStatus hebb_evolve_check(const HebbJob *job, HebbStudySize *size) {
    Search search;
    const HebbStatus status = open_search(&search, job, NULL);
    const double each_case =
        (double)(search.candidates + FINAL_TRIALS_FACTOR * search.finalists) * (double)search.trials +
        (double)search.retests;
    *size = (HebbStudySize){(double)(search.searches * search.cases) * each_case, search.bytes};
    close_search(&search);
    return status;
}
