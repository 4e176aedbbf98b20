/* The four-phase cycle: try to retrieve a web for an input pattern, and failing that, chunk a new one. A
 * trial shows its patterns once with learning, and then tests each without. Selection is cheap, so every rank
 * does all of it. */
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "models/webs/completion.h"

enum { CHUNKED, WRONGLY_FAMILIAR, RECOGNISED, DISTANCE, SPIKES, WIDTH };

static const char *const columns[] = {"chunked",  "wrongly_familiar", "recognised",
                                      "distance", "spikes",           NULL};

typedef struct {
    const HebbTrial *trial;
    const HebbWebSettings *keys;
    HebbEngine *engine;
    int64_t cells, completions, spikes;
    int64_t *pattern;    /* the active lines */
    int64_t *drive;      /* of each cell: its active synapses that conduct */
    HebbRanges *learned; /* of each line: the cells on which its synapse has learned */
} Cycle;

static HebbStatus prepare(HebbCondition *condition) {
    const HebbNode *keys = hebb_get(condition->job->root, "webs"), *size = hebb_get(keys, "pattern_size");
    if (size->number.whole > hebb_get_int(keys, "lines"))
        return hebb_fail_at(size->place,
                            "a pattern cannot have %" PRId64 " of %" PRId64
                            " lines; lower webs.pattern_size, or raise webs.lines",
                            size->number.whole, hebb_get_int(keys, "lines"));
    return hebb_web_prepare_completion(condition);
}

static void show_pattern(Cycle *cycle, int64_t number) {
    HebbRandom random = hebb_random(cycle->trial->seed, HEBB_PURPOSE('w', 'p', 'a', 't'), 0, number);
    hebb_random_subset(&random, cycle->keys->lines, cycle->keys->pattern_size, cycle->pattern);
}

static uint64_t line_key(const Cycle *cycle, int64_t line) {
    return hebb_random(cycle->trial->wiring_seed, HEBB_PURPOSE('w', 'l', 'i', 'n'), 0, line).state;
}

static bool has_synapse(const Cycle *cycle, uint64_t key, int64_t cell) {
    return hebb_random_uniform(&(HebbRandom){key + (uint64_t)cell * HEBB_GOLDEN}) <
           cycle->keys->line_probability;
}

/* Takes over `start`. The result is empty unless the net settled. */
static HebbRanges complete(Cycle *cycle, const void *parameters, HebbRanges *start, int64_t most_steps) {
    const uint64_t seed =
        hebb_derive_seed(cycle->trial->seed, HEBB_PURPOSE('w', 'c', 'y', 'c'), cycle->completions++, 0);
    hebb_ranges_sort(start);
    HebbWebCompletion result = hebb_web_complete(cycle->engine, parameters, start, seed, most_steps);
    hebb_ranges_free(start);
    cycle->spikes += result.spikes;
    if (result.ending != HEBB_WEB_SETTLED)
        hebb_ranges_free(&result.cells);
    return result.cells;
}

/* Phases 1 and 2, in which only learned synapses conduct. The result is empty if the pattern is new. */
static HebbRanges retrieve(Cycle *cycle) {
    const int64_t needed = cycle->keys->retrieval_synapses;
    HebbRanges start = {0};
    memset(cycle->drive, 0, (size_t)cycle->cells * sizeof *cycle->drive);
    for (int64_t i = 0; i < cycle->keys->pattern_size; i++) {
        const HebbRanges *targets = &cycle->learned[cycle->pattern[i]];
        for (int64_t r = 0; r < targets->count; r++)
            for (int64_t cell = targets->ranges[r].first; cell < targets->ranges[r].end; cell++)
                if (++cycle->drive[cell] == needed)
                    hebb_ranges_add(&start, cell, cell + 1);
    }
    hebb_ranges_sort(&start);
    if (hebb_ranges_size(&start) >= cycle->keys->retrieval_cells)
        return complete(cycle, cycle->keys->retrieval_parameters, &start, cycle->keys->retrieval_steps);
    hebb_ranges_free(&start);
    return start;
}

/* Phases 3 and 4, in which every synapse conducts. */
static HebbRanges chunk(Cycle *cycle) {
    /* In rising order, these put the most driven cells first, and among equals the lowest id. */
    for (int64_t cell = 0; cell < cycle->cells; cell++)
        cycle->drive[cell] = cycle->keys->pattern_size * cycle->cells + cell;
    for (int64_t i = 0; i < cycle->keys->pattern_size; i++) {
        const uint64_t key = line_key(cycle, cycle->pattern[i]);
        for (int64_t cell = 0; cell < cycle->cells; cell++)
            cycle->drive[cell] -= has_synapse(cycle, key, cell) * cycle->cells;
    }
    hebb_sort_unique(cycle->drive, cycle->cells);
    HebbRanges start = {0};
    for (int64_t i = 0, size = cycle->keys->start_size; i < size; i++)
        hebb_ranges_add(&start, cycle->drive[i] % cycle->cells, cycle->drive[i] % cycle->cells + 1);
    return complete(cycle, NULL, &start, cycle->trial->condition->job->steps);
}

static void learn(Cycle *cycle, const HebbRanges *cells) {
    for (int64_t i = 0; i < cycle->keys->pattern_size; i++) {
        const uint64_t key = line_key(cycle, cycle->pattern[i]);
        HebbRanges *targets = &cycle->learned[cycle->pattern[i]];
        for (int64_t r = 0; r < cells->count; r++)
            for (int64_t cell = cells->ranges[r].first; cell < cells->ranges[r].end; cell++)
                if (has_synapse(cycle, key, cell))
                    hebb_ranges_add(targets, cell, cell + 1);
        hebb_ranges_sort(targets);
    }
}

static void show_twice(Cycle *cycle, int64_t patterns, double *row) {
    HebbRanges *chunks = hebb_allocate(patterns, sizeof *chunks);
    for (int64_t i = 0; i < patterns; i++) {
        show_pattern(cycle, i);
        chunks[i] = retrieve(cycle);
        if (chunks[i].count > 0) {
            row[WRONGLY_FAMILIAR]++;
        } else {
            chunks[i] = chunk(cycle);
            row[CHUNKED] += chunks[i].count > 0;
        }
        learn(cycle, &chunks[i]);
    }
    for (int64_t i = 0; i < patterns; i++) {
        show_pattern(cycle, i);
        HebbRanges retrieved = retrieve(cycle);
        if (retrieved.count > 0) {
            row[RECOGNISED]++;
            row[DISTANCE] += hebb_web_distance(&chunks[i], &retrieved);
        }
        hebb_ranges_free(&retrieved);
        hebb_ranges_free(&chunks[i]);
    }
    row[DISTANCE] = row[RECOGNISED] > 0 ? row[DISTANCE] / row[RECOGNISED] : NAN;
    row[SPIKES] = (double)cycle->spikes;
    free(chunks);
}

static void run(const HebbTrial *trial, double *row) {
    const HebbWebSettings *keys = hebb_web_settings(trial);
    Cycle cycle = {
        .trial = trial,
        .keys = keys,
        .engine = hebb_trial_engine(trial),
        .cells = trial->condition->setup.plan.network.total_cells,
    };
    cycle.pattern = hebb_allocate(keys->pattern_size, sizeof *cycle.pattern);
    cycle.drive = hebb_allocate(cycle.cells, sizeof *cycle.drive);
    cycle.learned = hebb_allocate(keys->lines, sizeof *cycle.learned);
    show_twice(&cycle, keys->patterns, row);
    for (int64_t line = 0; line < keys->lines; line++)
        hebb_ranges_free(&cycle.learned[line]);
    free(cycle.learned);
    free(cycle.drive);
    free(cycle.pattern);
}

static void summarise(const HebbCondition *condition, HebbRows rows, HebbNode *entry) {
    hebb_add_int(entry, "patterns", rows.count * ((const HebbWebSettings *)condition->data)->patterns);
    for (int column = CHUNKED; column <= RECOGNISED; column++)
        hebb_add_int(entry, columns[column], (int64_t)hebb_column_sum(rows, column));
    hebb_add_mean(entry, "distance", rows, DISTANCE);
}

const HebbStudy hebb_study_web_cycle = {
    .name = "web cycle",
    .when = "webs.search=cycle",
    .columns = columns,
    .prepare = prepare,
    .run = run,
    .summarise = summarise,
};
