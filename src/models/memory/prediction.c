/* Gibson and Robinson's progressive recall equations, and the binomial estimates, as in Hirase (1996),
 * appendix B. docs/models/memory/README.md lists the repairs. */

#include "models/memory/prediction.h"

#include <math.h>
#include <string.h>

#include "base/bits.h"
#include "base/fixed.h"

HebbTheory hebb_theory_create(HebbMemory memory, HebbEquations equations, int level) {
    const double activity = (double)memory.recall.size / (double)memory.recall.cells;
    double none[4]; /* the chance that none of k given synapses onto a cell is potentiated */
    for (int k = 1; k <= 3; k++)
        none[k] = exp((double)memory.recall.patterns * log1p(activity * expm1(k * log1p(-activity))));
    const double loading = hebb_memory_loading(&memory);
    const double second = (1 - 2 * none[1] + none[2]) / loading,
                 third = (1 - 3 * none[1] + 3 * none[2] - none[3]) / loading;
    HebbTheory theory = {memory, equations, level,
                         .odds = {{loading, none[2] - none[1] * none[1]}, {second, third - second * second}}};
    if (level == 0)
        theory.odds[0].covariance = 0;
    if (level < 2)
        theory.odds[1] = theory.odds[0];
    return theory;
}

HebbExpected hebb_theory_cue(const HebbTheory *theory) {
    const double correct = (double)theory->memory.recall.correct,
                 spurious = (double)theory->memory.recall.spurious;
    return (HebbExpected){{correct, correct}, {spurious, spurious}};
}

/* The activity that the interneuron hears. A binomial needs whole cells. Under one spurious cell counts as
 * none, which is what Gardner-Medwin's threshold takes for granted. */
static double activity_heard(const HebbTheory *theory, const HebbExpected *state) {
    if (theory->equations == HEBB_GIBSON_ROBINSON)
        return state->correct[0] + state->spurious[0];
    return round(state->correct[0]) + (state->spurious[0] < 1 ? 0 : round(state->spurious[0]));
}

/* The variance of the input from one class of active cells, each of which gets through with `chance`. */
static double scatter(const double active[2], double chance) {
    return active[0] > 0 ? chance * active[1] * (1 - chance * active[1] / active[0]) : chance * active[1];
}

static HebbForecast forecast_gaussian(const HebbTheory *theory, const HebbExpected *state) {
    const double density = hebb_memory_density(&theory->memory);
    const double correct = state->correct[0], spurious = state->spurious[1],
                 all = state->correct[1] + spurious;
    HebbForecast forecast = {0};
    for (int i = 0; i < 2; i++) {
        const double chance = density * theory->odds[i].loading,
                     shared = density * density * theory->odds[i].covariance;
        const double from_spurious = scatter(state->spurious, chance);
        forecast.correct[i] =
            (HebbGaussian){density * correct + chance * spurious,
                           density * (1 - density) * correct + from_spurious + shared * spurious * spurious};
        forecast.spurious[i] = (HebbGaussian){chance * all, scatter(state->correct, chance) + from_spurious +
                                                                shared * all * all};
    }
    return forecast;
}

/* A correct cell hears every correct cell that connects to it, and the spurious ones as noise. */
static HebbForecast forecast_binomial(const HebbTheory *theory, const HebbExpected *state) {
    const HebbMemory *memory = &theory->memory;
    const bool buckingham = theory->equations == HEBB_BUCKINGHAM;
    const int64_t correct = llround(state->correct[0]),
                  spurious = (int64_t)activity_heard(theory, state) - correct;
    const HebbDistribution own = hebb_binomial(correct, hebb_memory_density(memory)),
                           stray = hebb_memory_noise(memory, spurious, buckingham);
    const HebbForecast forecast = {.signal = hebb_distribution_sum(&own, &stray),
                                   .noise = hebb_memory_noise(memory, correct + spurious, buckingham)};
    free(own.chances);
    free(stray.chances);
    return forecast;
}

HebbForecast hebb_forecast_create(const HebbTheory *theory, const HebbExpected *state) {
    return theory->equations == HEBB_GIBSON_ROBINSON ? forecast_gaussian(theory, state)
                                                     : forecast_binomial(theory, state);
}

void hebb_forecast_free(HebbForecast *forecast) {
    free(forecast->signal.chances);
    free(forecast->noise.chances);
}

/* Inputs are whole numbers, so the curve is cut halfway to the next one. */
static double gaussian_tail(HebbGaussian input, int64_t threshold) {
    const double gap = (double)threshold + 0.5 - input.mean;
    return input.variance > 0 ? erfc(gap / sqrt(2 * input.variance)) / 2 : gap < 0;
}

HebbExpected hebb_forecast_next(const HebbTheory *theory, const HebbForecast *forecast, int64_t threshold) {
    const HebbRecall *recall = &theory->memory.recall;
    const double inside = (double)recall->size, outside = (double)(recall->cells - recall->size);
    HebbExpected next = recall->seed_on ? hebb_theory_cue(theory) : (HebbExpected){0};
    if (theory->equations == HEBB_GIBSON_ROBINSON) {
        for (int i = 0; i < 2; i++) {
            next.correct[i] = inside * gaussian_tail(forecast->correct[i], threshold);
            next.spurious[i] = outside * gaussian_tail(forecast->spurious[i], threshold);
        }
        return next;
    }
    next.correct[0] += (inside - next.correct[0]) * hebb_distribution_tail(&forecast->signal, threshold);
    next.spurious[0] += (outside - next.spurious[0]) * hebb_distribution_tail(&forecast->noise, threshold);
    return next;
}

/* ---- Whole recalls, and searches ---- */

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
        const double active = activity_heard(theory, &state);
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
