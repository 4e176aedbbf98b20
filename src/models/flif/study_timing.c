/* Is spike timing repeatable? A trial runs one network twice, with new draws for its stimuli and spontaneous
 * activity, and counts the spikes that come from the same cell on the same step both times. */
#include <math.h>

#include "base/bits.h"
#include "study/study.h"

#define MOST_RASTER_BITS 1e10

enum { REPEATS = 2 };
enum { OVERLAP, CHANCE, REPEATABILITY, SPIKES, WIDTH };

static const char *const columns[] = {"overlap", "chance", "repeatability", "spikes", NULL};

/* One rank's spikes in both repeats. */
typedef struct {
    int64_t first_step, end_step;
    int64_t words;            /* for one step */
    uint64_t *raster;         /* of the first repeat */
    int32_t *counts[REPEATS]; /* for each bit of a step's words */
    int64_t coincidences;
} Comparison;

static HebbStatus prepare(HebbCondition *condition) {
    const HebbNetwork *network = &condition->setup.plan.network;
    const HebbNode *root = condition->job->root, *start = hebb_get(root, "trials.timing.start");
    const int64_t steps = condition->job->steps - start->number.whole;
    condition->data = hebb_duplicate(&start->number.whole, 1, sizeof(int64_t));
    if (steps < 2)
        return hebb_fail_at(start->place,
                            "trials.timing.start leaves fewer than 2 steps to compare; lower it, "
                            "or raise steps");
    if ((double)steps * (double)network->total_tiles * 64 * network->words > MOST_RASTER_BITS)
        return hebb_fail_at(start->place,
                            "cells times compared steps is more than %.0e, which is the limit; raise "
                            "trials.timing.start",
                            MOST_RASTER_BITS);
    static const char *const scored[] = {"stimulate", "members", "situation", "expect", "one_of"};
    for (size_t i = 0; i < HEBB_COUNT(scored); i++)
        if (hebb_find(condition->given, scored[i]))
            return hebb_fail_at(condition->given->place,
                                "trials of timing use the job's own stimuli and expect nothing; remove this "
                                "case's `%s`",
                                scored[i]);
    return HEBB_OK;
}

static void take_step(Comparison *comparison, const HebbDomain *domain, const HebbSpikes *spikes,
                      int repeat) {
    const int words = domain->network->words;
    uint64_t *earlier = comparison->raster + (spikes->step - comparison->first_step) * comparison->words;
    for (int64_t i = 0, tile; i < spikes->own; i++) {
        const HebbFiring *firing = hebb_spikes_at(spikes, i);
        const uint64_t *fired = firing->masks;
        hebb_domain_locate(domain, firing->tile, &tile);
        for (int w = 0; w < words; w++) {
            comparison->coincidences += __builtin_popcountll(earlier[tile * words + w] & fired[w]);
            earlier[tile * words + w] = fired[w];
        }
        for (int cell = hebb_next_bit(fired, words, 0); cell >= 0;
             cell = hebb_next_bit(fired, words, cell + 1))
            comparison->counts[repeat][64 * tile * words + cell]++;
    }
}

/* `chance` is the overlap that would remain if each cell's spikes were dealt out over the steps at random.
 * Repeatability is 0 at that level, and 1 if the repeats are identical. */
static void score(const Comparison *comparison, const HebbTeam *team, double *row) {
    enum { COINCIDENCES, FIRED, PRODUCTS, SUMS };
    int64_t sums[SUMS] = {[COINCIDENCES] = comparison->coincidences};
    for (int64_t i = 0; i < 64 * comparison->words; i++) {
        sums[FIRED] += comparison->counts[0][i] + comparison->counts[1][i];
        sums[PRODUCTS] += (int64_t)comparison->counts[0][i] * comparison->counts[1][i];
    }
    hebb_team_sum(team, sums, SUMS);
    const double each = (double)sums[FIRED] / REPEATS,
                 steps = (double)(comparison->end_step - comparison->first_step);
    row[OVERLAP] = each > 0 ? (double)sums[COINCIDENCES] / each : NAN;
    row[CHANCE] = each > 0 ? (double)sums[PRODUCTS] / steps / each : NAN;
    row[REPEATABILITY] = row[CHANCE] < 1 ? (row[OVERLAP] - row[CHANCE]) / (1 - row[CHANCE]) : NAN;
    row[SPIKES] = (double)sums[FIRED];
}

static void run(const HebbTrial *trial, double *row) {
    const HebbDomain *domain = &trial->condition->setup.domain;
    HebbEngine *engine = hebb_trial_engine(trial);
    const HebbProgress *progress = hebb_engine_progress(engine);
    Comparison comparison = {.first_step = *(const int64_t *)trial->condition->data,
                             .end_step = trial->condition->job->steps,
                             .words = domain->tiles * domain->network->words};
    comparison.raster =
        hebb_allocate((comparison.end_step - comparison.first_step) * comparison.words, sizeof(uint64_t));
    for (int repeat = 0; repeat < REPEATS; repeat++) {
        comparison.counts[repeat] = hebb_allocate(64 * comparison.words, sizeof(int32_t));
        if (repeat > 0) /* asking again undoes any learning */
            hebb_engine_restart(hebb_trial_engine(trial),
                                hebb_derive_seed(trial->seed, HEBB_PURPOSE('r', 'e', 'p', 't'), 0, repeat));
        while (progress->step < comparison.end_step) {
            hebb_engine_step(engine, NULL);
            if (progress->step > comparison.first_step)
                take_step(&comparison, domain, hebb_engine_spikes(engine), repeat);
        }
    }
    score(&comparison, trial->team, row);
    free(comparison.raster);
    for (int repeat = 0; repeat < REPEATS; repeat++)
        free(comparison.counts[repeat]);
}

static void summarise(const HebbCondition *condition, HebbRows rows, HebbNode *entry) {
    (void)condition;
    hebb_add_int(entry, "silent", hebb_count_value(rows, SPIKES, 0));
    for (int column = OVERLAP; column <= REPEATABILITY; column++)
        hebb_add_mean(entry, columns[column], rows, column);
}

const HebbStudy hebb_study_timing = {
    .name = "timing",
    .when = "trials.timing",
    .columns = columns,
    .prepare = prepare,
    .run = run,
    .summarise = summarise,
};
