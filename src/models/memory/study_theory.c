/* Predicts an associative memory's recall, best thresholds and capacity. It builds no network, and draws
 * nothing, so one trial is enough. */
#include <inttypes.h>

#include "base/fixed.h"
#include "models/memory/matrix.h"
#include "models/memory/prediction.h"
#include "study/study.h"

enum {
    MAX_STEPS = 1000,
    MAX_TABLE_SIZE = 50000, /* of a pattern: the table then takes 625 MB */
    LOOK_AHEAD = 3
};
#define MAX_LOAD INT64_C(1000000000000)

enum { QUALITY, SLOPE, OFFSET, AREA, CAPACITY, CAPACITY_SLOPE, CAPACITY_OFFSET, WIDTH };

static const char *const columns[] = {"quality",  "slope",          "offset",          "area",
                                      "capacity", "capacity_slope", "capacity_offset", NULL};

typedef struct {
    HebbMemory memory;
    HebbEquations equations;
    int level;
    int64_t steps, capacity_step;
    double quality;

    enum { SEARCH_NONE, SEARCH_GRID, SEARCH_TABLE } search;
    HebbThreshold threshold;
    HebbGrid grid;
    bool clean;

    const HebbNode *interneuron; /* NULL unless it is to be fitted */
    int64_t usage[2], activity[2];
    double error;
} Question;

/* The best recall at one load. */
typedef struct {
    double quality;
    HebbThreshold threshold;
    int64_t area;
} Answer;

static HebbGrid read_grid(const HebbNode *given, const HebbMemory *memory) {
    HebbGrid grid = {
        .max_slope = hebb_find(given, "max_slope") ? hebb_get_fixed(given, "max_slope")
                                                   : 2 * hebb_memory_density(memory) * HEBB_ONE,
        .max_offset = hebb_get_fixed(given, "max_offset"),
    };
    grid.slopes = grid.max_slope > 0 ? hebb_get_int(given, "slopes") : 1;
    grid.offsets = grid.max_offset > 0 ? hebb_get_int(given, "offsets") : 1;
    return grid;
}

static HebbStatus read_span(const HebbNode *interneuron, const char *key, int64_t most, int64_t span[2]) {
    const HebbNode *given = hebb_get(interneuron, key);
    for (int i = 0; i < 2; i++)
        span[i] = given->children[i]->number.whole;
    return span[0] < span[1] && span[1] <= most
               ? HEBB_OK
               : hebb_fail_at(given->place,
                              "theory.interneuron.%s must span at least two values, up to %" PRId64
                              ", for a line to be fitted",
                              key, most);
}

static HebbStatus check(const Question *question, const HebbNode *root) {
    const HebbNode *tree = hebb_find(root, "recall.tree");
    if (tree)
        return hebb_fail_at(tree->place, "recall.tree searches a simulated net; remove it, or remove theory");
    if (question->steps > MAX_STEPS)
        return hebb_fail_at(hebb_get(root, "steps")->place,
                            "the theory follows at most %d steps; lower steps", MAX_STEPS);
    if (question->equations == HEBB_GIBSON_ROBINSON && question->memory.recall.seed_on)
        return hebb_fail_at(
            hebb_get(root, "recall.seed_on")->place,
            "Gibson and Robinson's equations do not cover recall.seed_on; set it to false, or set "
            "theory.equations = \"buckingham\"");
    if (question->search == SEARCH_NONE && hebb_is(root, "recall.threshold.rule", "interneuron"))
        return hebb_fail_at(hebb_get(root, "recall.threshold.rule")->place,
                            "the theory has no threshold for each cell; choose another rule, or remove "
                            "theory to simulate this one");
    if (question->search == SEARCH_TABLE && question->memory.recall.size > MAX_TABLE_SIZE)
        return hebb_fail_at(hebb_get(root, "theory.search")->place,
                            "the table search takes patterns of at most %d cells; use \"grid\"",
                            MAX_TABLE_SIZE);
    return HEBB_OK;
}

static HebbStatus prepare(HebbCondition *condition) {
    const HebbNode *root = condition->job->root, *given = hebb_get(root, "theory");
    Question *question = condition->data = hebb_allocate(1, sizeof *question);
    *question = (Question){
        .memory = hebb_memory_read(&condition->setup.plan.network),
        .equations = hebb_choice(given, "equations", "gibson-robinson gardner-medwin buckingham"),
        .level = (int)hebb_int_or(given, "level", 2),
        .steps = condition->job->steps,
        .capacity_step = hebb_get_int(given, "capacity_step"),
        .quality = hebb_get_real(given, "quality"),
        .search = hebb_choice(given, "search", "none grid table"),
        .threshold = hebb_threshold_read(root),
        .clean = hebb_int_or(given, "clean", false),
        .interneuron = hebb_find(given, "interneuron"),
    };
    if (question->search == SEARCH_GRID)
        question->grid = read_grid(given, &question->memory);
    HebbFaults faults = {0};
    hebb_faults_add(&faults, check(question, root));
    if (question->interneuron) {
        question->error = hebb_get_real(question->interneuron, "error");
        hebb_faults_add(&faults, read_span(question->interneuron, "usage", MAX_LOAD, question->usage));
        hebb_faults_add(&faults, read_span(question->interneuron, "activity", question->memory.recall.cells,
                                           question->activity));
    }
    return hebb_faults_finish(&faults);
}

static HebbTheory theory_at(const Question *question, int64_t patterns) {
    HebbMemory memory = question->memory;
    memory.recall.patterns = patterns;
    return hebb_theory_create(memory, question->equations, question->level);
}

/* Fills `path`, and returns its length. The table search finds thresholds of its own. */
static int64_t trace(const Question *question, const HebbTheory *theory, const HebbThreshold *threshold,
                     HebbUpdate *path) {
    if (question->search == SEARCH_TABLE)
        return hebb_search_table(theory, question->steps, question->clean, path);
    hebb_predict(theory, threshold, question->steps, path);
    return question->steps;
}

static Answer answer_at(const Question *question, int64_t patterns) {
    const HebbTheory theory = theory_at(question, patterns);
    Answer answer = {.threshold = question->threshold};
    if (question->search == SEARCH_GRID)
        answer.threshold =
            hebb_search_grid(&theory, &question->grid, question->steps, question->quality, &answer.area);
    HebbUpdate *path = hebb_allocate(question->steps, sizeof *path);
    const int64_t length = trace(question, &theory, &answer.threshold, path);
    answer.quality = length > 0 ? hebb_theory_quality(&theory, &path[length - 1].state) : 0;
    free(path);
    return answer;
}

static bool recalls(const Question *question, int64_t patterns) {
    return answer_at(question, patterns).quality >= question->quality;
}

/* Doubles the load, then bisects. Thresholds are whole numbers, so quality does not quite fall steadily with
 * load: the search goes on past the edge until a few loads in a row have failed. */
static int64_t find_capacity(const Question *question) {
    const int64_t step = question->capacity_step;
    int64_t good = 0, bad = 1;
    for (; recalls(question, bad * step); bad *= 2) {
        good = bad;
        if (good * step >= MAX_LOAD)
            return good * step;
    }
    while (bad - good > 1) {
        const int64_t middle = (good + bad) / 2;
        *(recalls(question, middle * step) ? &good : &bad) = middle;
    }
    for (int64_t next = bad + 1; next <= good + LOOK_AHEAD; next++)
        if (recalls(question, next * step))
            good = next;
    return good * step;
}

static void run(const HebbTrial *trial, double *row) {
    const Question *question = trial->condition->data;
    const Answer answer = answer_at(question, question->memory.recall.patterns);
    for (int column = 0; column < WIDTH; column++)
        row[column] = NAN;
    row[QUALITY] = answer.quality;
    if (question->capacity_step > 0)
        row[CAPACITY] = (double)find_capacity(question);
    if (question->search != SEARCH_GRID)
        return;
    row[SLOPE] = answer.threshold.slope / HEBB_ONE;
    row[OFFSET] = answer.threshold.offset / HEBB_ONE;
    row[AREA] = (double)answer.area;
    if (row[CAPACITY] > 0) {
        const HebbThreshold best = answer_at(question, (int64_t)row[CAPACITY]).threshold;
        row[CAPACITY_SLOPE] = best.slope / HEBB_ONE;
        row[CAPACITY_OFFSET] = best.offset / HEBB_ONE;
    }
}

/* A row has no room for a path, so it is traced again. */
static void add_path(const Question *question, const double *row, HebbNode *entry) {
    const HebbTheory theory = theory_at(question, question->memory.recall.patterns);
    const HebbThreshold line = {.slope = round(row[SLOPE] * HEBB_ONE),
                                .offset = round(row[OFFSET] * HEBB_ONE)};
    HebbUpdate *path = hebb_allocate(question->steps, sizeof *path);
    const int64_t length =
        trace(question, &theory, question->search == SEARCH_GRID ? &line : &question->threshold, path);
    HebbNode *thresholds = hebb_add_list(entry, "thresholds"), *correct = hebb_add_list(entry, "correct"),
             *spurious = hebb_add_list(entry, "spurious");
    for (int64_t i = 0; i < length; i++) {
        hebb_add_int(thresholds, NULL, path[i].threshold);
        hebb_add_real(correct, NULL, path[i].state.correct[0]);
        hebb_add_real(spurious, NULL, path[i].state.spurious[0]);
    }
    free(path);
}

static void add_interneuron(const Question *question, HebbNode *entry) {
    const HebbInterneuron fit =
        hebb_fit_interneuron(&question->memory, question->usage, question->activity, question->error);
    HebbNode *group = hebb_add_group(entry, "interneuron");
    hebb_add_real(group, "base_slope", fit.base_slope);
    hebb_add_real(group, "base_offset", fit.base_offset);
    hebb_add_real(group, "slope_per_pattern", fit.slope_per_pattern);
    hebb_add_real(group, "offset_per_pattern", fit.offset_per_pattern);
}

static void summarise(const HebbCondition *condition, HebbRows rows, HebbNode *entry) {
    const Question *question = condition->data;
    const double *row = rows.values;
    if (rows.count == 0)
        return;
    hebb_add_real(entry, "loading", hebb_memory_loading(&question->memory));
    for (int column = 0; column < WIDTH; column++)
        if (!isnan(row[column]))
            hebb_add_real(entry, columns[column], row[column]);
    if (row[CAPACITY] > 0) {
        const HebbTheory full = theory_at(question, (int64_t)row[CAPACITY]);
        hebb_add_real(entry, "capacity_bits_per_synapse", hebb_memory_bits_per_synapse(&full.memory));
    }
    if (question->interneuron)
        add_interneuron(question, entry);
    add_path(question, row, entry);
}

const HebbStudy hebb_study_theory = {
    .name = "theory",
    .when = "theory",
    .columns = columns,
    .prepare = prepare,
    .run = run,
    .summarise = summarise,
};
