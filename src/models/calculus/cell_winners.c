/* The cells of an area, in which the k with the greatest input fire. */
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "base/bits.h"
#include "base/fixed.h"
#include "base/memory.h"
#include "base/simd.h"
#include "config/job.h"
#include "engine/cell_model.h"
#include "models/calculus/ranking.h"
#include "network/pairwise.h"

enum {
    GIVEN = -1, /* in place of a winner's HEBB_ONE, from the stimulus until the choice */
    MOST_HOLDS = 1000,
    TILES_FOR_THREADS = 64
};

typedef struct {
    HebbRange steps;
    double share;
} Hold;

typedef struct {
    int64_t k, hold_count;
    Hold holds[MOST_HOLDS];
} Parameters;

static HebbStatus configure(const HebbNode *cell, const HebbNode *root, void *parameters) {
    (void)root;
    const HebbNode *held = hebb_find(cell, "held");
    Parameters *own = parameters;
    own->k = hebb_get_int(cell, "k");
    own->hold_count = hebb_item_count(held);
    if (own->hold_count > MOST_HOLDS)
        return hebb_fail_at(held->place, "held has more than %d periods, which is the limit; join some",
                            MOST_HOLDS);
    for (int64_t i = 0; i < own->hold_count; i++)
        own->holds[i] =
            (Hold){hebb_period_read(held->children[i]), hebb_get_real(held->children[i], "share")};
    return HEBB_OK;
}

static HebbStatus check_size(const HebbNode *cell, const char *population, int64_t cells) {
    if (hebb_get_int(cell, "k") <= cells)
        return HEBB_OK;
    return hebb_fail_at(hebb_get(cell, "k")->place,
                        "k is %" PRId64 ", but \"%s\" has only %" PRId64 " cells; lower k, or add cells",
                        hebb_get_int(cell, "k"), population, cells);
}

static void stimulate(const HebbTile *tile, const uint64_t *cells, int32_t strength) {
    (void)strength;
    for (int i = 0; i < tile->cells; i++)
        if (hebb_bit(cells, i))
            tile->state[i] = GIVEN;
}

/* What some of an area's tiles hold. */
typedef struct {
    HebbEntrants given, last, best; /* were stimulated; won on the last step; may win by their input */
    bool has_input;
} Survey;

static void survey_winners(const HebbTile *tile, Survey *survey) {
    int32_t *winners = tile->state, any = 0;
    for (int i = 0; i < tile->padded; i++)
        any |= winners[i];
    for (int i = 0; any && i < tile->cells; i++) {
        if (winners[i])
            hebb_entrants_add(winners[i] == GIVEN ? &survey->given : &survey->last,
                              (HebbEntrant){0, tile->first_cell + i, &winners[i]});
        winners[i] = 0;
    }
}

/* Enters the cells whose input is above `bar`, which in most tiles none is. */
static void survey_input(const HebbCellChoice *area, const HebbTile *tile, int64_t bar, Survey *survey) {
    const int cells = tile->cells;
    int64_t input[HEBB_TILE_CELLS], any = 0, above = 0;
    area->take_input(area->pushed, tile, input);
#pragma omp simd reduction(| : any) reduction(+ : above)
    for (int i = 0; i < cells; i++) {
        any |= input[i];
        above += input[i] > bar;
    }
    survey->has_input |= any != 0;
    for (int i = 0; above > 0; i++) {
        if (input[i] <= bar)
            continue;
        hebb_entrants_add(&survey->best, (HebbEntrant){input[i], tile->first_cell + i, &tile->state[i]});
        above--;
    }
}

/* Clears the winners as it goes. Ids rise, so once there are k entrants, a later cell must beat the worst. */
static Survey survey_tiles(const HebbCellChoice *area, int64_t first, int64_t end) {
    const int64_t k = ((const Parameters *)area->parameters)->k;
    const HebbTeam alone = hebb_team_alone(1);
    Survey survey = {0};
    int64_t bar = INT64_MIN;
    for (const HebbTile *tile = area->tiles + first; tile < area->tiles + end; tile++) {
        survey_winners(tile, &survey);
        survey_input(area, tile, bar, &survey);
        if (survey.best.count > 2 * k)
            bar = hebb_entrants_keep_best(&survey.best, &alone, k);
    }
    return survey;
}

static void move_entrants(HebbEntrants *from, HebbEntrants *to) {
    for (int64_t i = 0; i < from->count; i++)
        hebb_entrants_add(to, from->entrants[i]);
    free(from->entrants);
}

static Survey survey_area(const HebbCellChoice *area) {
    const int threads = area->tile_count >= TILES_FOR_THREADS ? area->team->threads : 1;
    Survey *parts = hebb_allocate(threads, sizeof *parts), all = {0};
#pragma omp parallel for num_threads(threads) schedule(static) if (threads > 1)
    for (int part = 0; part < threads; part++)
        parts[part] = survey_tiles(area, hebb_share(area->tile_count, part, threads),
                                   hebb_share(area->tile_count, part + 1, threads));
    for (Survey *part = parts; part < parts + threads; part++) {
        move_entrants(&part->given, &all.given);
        move_entrants(&part->last, &all.last);
        move_entrants(&part->best, &all.best);
        all.has_input |= part->has_input;
    }
    free(parts);
    return all;
}

/* The last one listed for a step, or NULL. */
static const Hold *find_hold(const Parameters *parameters, int64_t step) {
    for (int64_t i = parameters->hold_count - 1; i >= 0; i--)
        if (step >= parameters->holds[i].steps.first && step < parameters->holds[i].steps.end)
            return &parameters->holds[i];
    return NULL;
}

static void crown(HebbEntrants *list, const HebbTeam *team, int64_t count) {
    if (count == 0)
        return;
    hebb_entrants_keep_best(list, team, count);
    for (int64_t i = 0; i < list->count; i++)
        *list->entrants[i].winner = HEBB_ONE;
}

static void choose(const HebbCellChoice *area) {
    const Parameters *parameters = area->parameters;
    const Hold *hold = find_hold(parameters, area->step);
    Survey survey = survey_area(area);
    enum { ALL_GIVEN, ALL_LAST, ANY_INPUT, TOTALS };
    int64_t totals[TOTALS] = {survey.given.count, survey.last.count, survey.has_input};
    hebb_team_sum(area->team, totals, TOTALS);
    if (totals[ALL_GIVEN] > 0)
        crown(&survey.given, area->team, totals[ALL_GIVEN]);
    else if (hold || !totals[ANY_INPUT])
        crown(&survey.last, area->team, llround((hold ? hold->share : 1) * (double)totals[ALL_LAST]));
    else
        crown(&survey.best, area->team, parameters->k);
    free(survey.given.entrants);
    free(survey.last.entrants);
    free(survey.best.entrants);
}

static bool fire(const HebbTile *tile, uint64_t *fired) {
    const int32_t *winners = tile->state;
    for (int first = 0; first < tile->padded; first += HEBB_LANES)
        fired[first / 64] |= (uint64_t)hebb_lane_bits(hebb_load_ints(winners + first) != 0) << first % 64;
    return true;
}

const HebbCellModel HEBB_PER_ISA(hebb_cell_winners) = {
    .name = "k-winners",
    .fields = {"winner"},
    .bounds = {{0, HEBB_ONE}},
    .parameter_bytes = sizeof(Parameters),
    .default_strength = 1,
    .configure = configure,
    .check_size = check_size,
    .stimulate = stimulate,
    .choose = choose,
    .fire = fire,
};
