#include "models/memory/prediction.h"

#include <string.h>

#include "base/bits.h"
#include "base/fixed.h"
#include "base/memory.h"

enum { FIT_ACTIVITIES = 10, FIT_USAGES = 200 }; /* the most that an interneuron is fitted at */

static bool is_same(const HebbExpected *a, const HebbExpected *b) {
    return a->correct[0] == b->correct[0] && a->correct[1] == b->correct[1] &&
           a->spurious[0] == b->spurious[0] && a->spurious[1] == b->spurious[1];
}

HebbExpected hebb_predict(const HebbTheory *theory, const HebbThreshold *threshold, int64_t steps,
                          HebbUpdate *path) {
    /* Most points of a grid soon die out or explode, and then stay as they are. */
    const bool may_end_early = !path && threshold->rule != HEBB_THRESHOLD_SEQUENCE;
    HebbExpected state = hebb_theory_cue(theory);
    for (int64_t step = 0; step < steps; step++) {
        const HebbExpected before = state;
        const double active = hebb_theory_active(theory, &state);
        const int64_t whole =
            (int64_t)(hebb_threshold_base(threshold, &theory->memory, step + 1, active) / HEBB_ONE);
        HebbForecast forecast = hebb_forecast_create(theory, &state);
        state = hebb_forecast_next(theory, &forecast, whole);
        hebb_forecast_free(&forecast);
        if (path)
            path[step] = (HebbUpdate){whole, state};
        if (may_end_early && is_same(&before, &state))
            break;
    }
    return state;
}

static double grid_value(double most, int64_t index, int64_t count) {
    return count > 1 ? round(most * (double)index / (double)(count - 1)) : 0;
}

HebbThreshold hebb_search_grid(const HebbTheory *theory, const HebbGrid *grid, int64_t steps, double quality,
                               int64_t *area) {
    HebbThreshold best = {0};
    double best_quality = -INFINITY;
    *area = 0;
    for (int64_t i = 0; i < grid->slopes; i++) {
        for (int64_t j = 0; j < grid->offsets; j++) {
            const HebbThreshold line = {.slope = grid_value(grid->max_slope, i, grid->slopes),
                                        .offset = grid_value(grid->max_offset, j, grid->offsets)};
            const HebbExpected last = hebb_predict(theory, &line, steps, NULL);
            const double reached = hebb_theory_quality(theory, &last);
            *area += reached >= quality;
            if (reached > best_quality) {
                best_quality = reached;
                best = line;
            }
        }
    }
    return best;
}

/* An entry of the table, which is indexed by the state in whole cells. */
typedef struct {
    HebbUpdate update;
    int64_t correct, spurious;
    int64_t step, parent; /* the parent is a place in `expanded` */
} Entry;

/* Of most entries, all that matters is that they are filled. */
typedef struct {
    const HebbTheory *theory;
    bool clean;
    int64_t width;    /* the numbers of spurious cells that are allowed */
    uint64_t *filled; /* [correct][spurious] */
    Entry *leaders;   /* by spurious cells: this step's entry with the most correct ones */
    Entry *expanded, best;
    int64_t expanded_count, expanded_capacity;
    double best_quality;
} Table;

static void enter(Table *table, const Entry *entry) {
    const int64_t place = entry->correct * table->width + entry->spurious;
    if (hebb_bit(table->filled, place))
        return;
    hebb_set_bit(table->filled, place);
    if (entry->correct > table->leaders[entry->spurious].correct)
        table->leaders[entry->spurious] = *entry;
    const double quality =
        hebb_recall_quality(&table->theory->memory.recall, (double)entry->correct, (double)entry->spurious);
    if (quality > table->best_quality && !(table->clean && entry->spurious > 0)) {
        table->best_quality = quality;
        table->best = *entry;
    }
}

static void expand(Table *table, int64_t index) {
    const Entry *parent = &table->expanded[index];
    HebbForecast forecast = hebb_forecast_create(table->theory, &parent->update.state);
    for (int64_t threshold = 0; threshold <= parent->correct + parent->spurious; threshold++) {
        const HebbExpected state = hebb_forecast_next(table->theory, &forecast, threshold);
        const Entry entry = {{threshold, state},
                             llround(state.correct[0]),
                             llround(state.spurious[0]),
                             parent->step + 1,
                             index};
        if (entry.correct == 0)
            break;
        if (entry.spurious < table->width)
            enter(table, &entry);
    }
    hebb_forecast_free(&forecast);
}

static void add_to_expand(Table *table, Entry entry) {
    table->expanded =
        hebb_grow(table->expanded, &table->expanded_capacity, table->expanded_count + 1, sizeof entry);
    table->expanded[table->expanded_count++] = entry;
}

int64_t hebb_search_table(const HebbTheory *theory, int64_t steps, bool clean, HebbUpdate *path) {
    const HebbRecall *recall = &theory->memory.recall;
    Table table = {theory, clean, .width = 2 * recall->size + 1, .best_quality = -INFINITY};
    table.filled = hebb_allocate(hebb_divide_up((recall->size + 1) * table.width, 64), sizeof *table.filled);
    table.leaders = hebb_allocate(table.width, sizeof *table.leaders);
    add_to_expand(&table, (Entry){.update.state = hebb_theory_cue(theory),
                                  .correct = recall->correct,
                                  .spurious = recall->spurious});
    if (recall->spurious < table.width)
        hebb_set_bit(table.filled, recall->correct * table.width + recall->spurious);
    for (int64_t step = 0, next = 0; step < steps && next < table.expanded_count; step++) {
        while (next < table.expanded_count)
            expand(&table, next++);
        for (int64_t spurious = 0; spurious < table.width; spurious++)
            if (table.leaders[spurious].correct > 0)
                add_to_expand(&table, table.leaders[spurious]);
        memset(table.leaders, 0, (size_t)table.width * sizeof *table.leaders);
    }
    table.best.update.state.correct[0] = (double)table.best.correct;
    table.best.update.state.spurious[0] = (double)table.best.spurious;
    for (const Entry *entry = &table.best; entry->step > 0; entry = &table.expanded[entry->parent])
        path[entry->step - 1] = entry->update;
    free(table.expanded);
    free(table.leaders);
    free(table.filled);
    return table.best.step;
}

/* A least-squares line, by Welford's updates. Starts zeroed. */
typedef struct {
    double count, mean_x, mean_y, xx, xy;
} Fit;

static void fit_add(Fit *fit, double x, double y) {
    const double gap = x - fit->mean_x;
    fit->mean_x += gap / ++fit->count;
    fit->mean_y += (y - fit->mean_y) / fit->count;
    fit->xx += gap * (x - fit->mean_x);
    fit->xy += gap * (y - fit->mean_y);
}

static double fit_slope(const Fit *fit) {
    return fit->xy / fit->xx;
}

static double fit_offset(const Fit *fit) {
    return fit->mean_y - fit_slope(fit) * fit->mean_x;
}

/* Point `index` of `count` that are spread evenly over a span. */
static int64_t spread(const int64_t span[2], int64_t index, int64_t count) {
    return span[0] + (span[1] - span[0]) * index / (count - 1);
}

HebbInterneuron hebb_fit_interneuron(const HebbMemory *memory, const int64_t usage[2],
                                     const int64_t activity[2], double error) {
    Fit gains = {0}, bases = {0};
    const int64_t activities = hebb_min(FIT_ACTIVITIES, activity[1] - activity[0] + 1),
                  usages = hebb_min(FIT_USAGES, usage[1] - usage[0] + 1);
    for (int64_t i = 0; i < activities; i++) {
        const int64_t active = spread(activity, i, activities);
        Fit line = {0};
        for (int64_t j = 0; j < usages; j++) {
            const int64_t used = spread(usage, j, usages);
            const HebbDistribution input =
                hebb_binomial(active, hebb_memory_density(memory) * hebb_memory_cell_loading(memory, used));
            fit_add(&line, (double)used, (double)hebb_distribution_cut(&input, error));
            free(input.chances);
        }
        fit_add(&gains, (double)active, fit_slope(&line));
        fit_add(&bases, (double)active, fit_offset(&line));
    }
    return (HebbInterneuron){fit_slope(&bases), fit_offset(&bases), fit_slope(&gains), fit_offset(&gains)};
}
