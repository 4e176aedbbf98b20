/* The tree search of Hirase (1996) for the best sequence of thresholds on a simulated net. It looks at the
 * cued pattern, so it is a benchmark for threshold rules and not a way to recall.
 *
 * The ranks share the counting. Each then holds every cell's input, and so all make the same choices. */
#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "models/memory/matrix.h"
#include "study/study.h"

#define MAX_EXPANSIONS 1e7

enum { MAX_DEPTH = 10, MAX_BRANCHES = 32 };
enum { QUALITY, CORRECT, SPURIOUS, DEPTH, THRESHOLDS, WIDTH = THRESHOLDS + MAX_DEPTH };
enum { IN_PATTERN = 1, HELD = 2 };

static const char *const columns[] = {"quality",     "correct",      "spurious",    "depth",
                                      "threshold_1", "threshold_2",  "threshold_3", "threshold_4",
                                      "threshold_5", "threshold_6",  "threshold_7", "threshold_8",
                                      "threshold_9", "threshold_10", NULL};

typedef struct {
    int64_t threshold, correct, spurious;
    double quality;
} Child;

typedef struct {
    const HebbDomain *domain;
    const HebbMatrix *matrix;
    HebbRecall recall;
    int depth, branches;
    uint8_t *roles;          /* of each cell */
    int64_t *active;         /* the cells of the node that is being expanded */
    int32_t *counts;         /* this rank's part of their input */
    int64_t *inputs;         /* [depth][cell] */
    int64_t (*histogram)[2]; /* by input, then by whether in the pattern: the cells that are not held */
    int64_t path[MAX_DEPTH];
    double *best; /* the trial's row */
} Search;

static HebbStatus prepare(HebbCondition *condition) {
    const HebbNode *root = condition->job->root;
    const int64_t depth = condition->job->steps;
    if (depth > MAX_DEPTH ||
        pow(hebb_get_real(root, "recall.tree.branches"), (double)depth - 1) > MAX_EXPANSIONS)
        return hebb_fail_at(hebb_get(root, "recall.tree")->place,
                            "the tree is %" PRId64
                            " steps deep, but may be at most %d deep with at most %.0e "
                            "nodes to expand; lower steps or recall.tree.branches",
                            depth, MAX_DEPTH, MAX_EXPANSIONS);
    const Search search = {.domain = &condition->setup.domain,
                           .recall = hebb_recall_read(root),
                           .depth = (int)depth,
                           .branches = (int)hebb_get_int(root, "recall.tree.branches")};
    condition->data = hebb_duplicate(&search, 1, sizeof search);
    return HEBB_OK;
}

static void find_input(const Search *search, int64_t active_count, int64_t *input) {
    const HebbDomain *domain = search->domain;
    const int64_t cells = domain->network->cells;
    hebb_matrix_count(search->matrix, search->active, active_count, search->counts);
    memset(input, 0, (size_t)search->recall.cells * sizeof *input);
    for (int64_t p = 0; p < domain->primitives; p++)
        for (int64_t i = 0, first = hebb_domain_primitive(domain, p) * cells; i < cells; i++)
            input[first + i] = search->counts[p * cells + i];
    hebb_team_sum(&domain->team, input, search->recall.cells);
}

/* Keeps `children` in order of falling quality, and returns their new number. */
static int offer(Child *children, int count, int most, Child child) {
    int place = count;
    for (; place > 0 && children[place - 1].quality < child.quality; place--)
        children[place] = children[place - 1];
    children[place] = child;
    return count < most ? count + 1 : most;
}

/* Lowers the threshold from the greatest input, and weighs each state that is not the same as the last. */
static int choose_children(const Search *search, const int64_t *input, int64_t most_input, Child *children) {
    const HebbRecall *recall = &search->recall;
    memset(search->histogram, 0, (size_t)(most_input + 1) * sizeof *search->histogram);
    for (int64_t cell = 0; cell < recall->cells; cell++)
        if (!(search->roles[cell] & HELD))
            search->histogram[input[cell]][search->roles[cell] & IN_PATTERN]++;
    Child child = {.correct = recall->seed_on ? recall->correct : 0,
                   .spurious = recall->seed_on ? recall->spurious : 0};
    int count = 0;
    for (child.threshold = most_input; child.threshold >= 0; child.threshold--) {
        const int64_t *next = search->histogram[child.threshold];
        if (child.threshold > 0 && next[0] + next[IN_PATTERN] == 0)
            continue;
        child.quality = hebb_recall_quality(recall, (double)child.correct, (double)child.spurious);
        count = offer(children, count, search->branches, child);
        child.correct += next[IN_PATTERN];
        child.spurious += next[0];
    }
    return count;
}

static void keep_if_best(const Search *search, const Child *node, int depth) {
    double *best = search->best;
    if (node->quality < best[QUALITY] || (node->quality == best[QUALITY] && depth >= best[DEPTH]))
        return;
    best[QUALITY] = node->quality;
    best[CORRECT] = (double)node->correct;
    best[SPURIOUS] = (double)node->spurious;
    best[DEPTH] = depth;
    for (int i = 0; i < MAX_DEPTH; i++)
        best[THRESHOLDS + i] = i < depth ? (double)search->path[i] : NAN;
}

static int64_t list_active(const Search *search, const int64_t *input, int64_t threshold) {
    int64_t *active = search->active, count = 0;
    for (int64_t cell = 0, cells = search->recall.cells; cell < cells; cell++) {
        active[count] = cell;
        count += (input[cell] > threshold) | (search->roles[cell] >= HELD);
    }
    return count;
}

static void expand(Search *search, int depth, int64_t active_count) {
    int64_t *input = search->inputs + depth * search->recall.cells;
    Child children[MAX_BRANCHES + 1];
    find_input(search, active_count, input);
    const int count = choose_children(search, input, active_count, children);
    for (const Child *child = children; child < children + count; child++) {
        search->path[depth] = child->threshold;
        keep_if_best(search, child, depth + 1);
        if (depth + 1 == search->depth)
            continue;
        expand(search, depth + 1, list_active(search, input, child->threshold));
    }
}

static void run(const HebbTrial *trial, double *row) {
    Search search = *(const Search *)trial->condition->data;
    search.matrix = hebb_synapses_matrix(hebb_engine_synapses(hebb_trial_engine(trial)));
    search.best = row;
    const int64_t cells = search.recall.cells;
    search.roles = hebb_allocate(cells, sizeof *search.roles);
    search.active = hebb_allocate(cells, sizeof *search.active);
    search.counts = hebb_allocate(search.matrix->strips * HEBB_STRIP, sizeof *search.counts);
    search.inputs = hebb_allocate(search.depth * cells, sizeof *search.inputs);
    search.histogram = hebb_allocate(cells + 1, sizeof *search.histogram);

    const HebbCue cue = hebb_recall_cue(&search.recall, trial->wiring_seed, trial->seed);
    for (int64_t i = 0; i < search.recall.size; i++)
        search.roles[cue.target[i]] = IN_PATTERN;
    for (int64_t i = 0; i < cue.count; i++) {
        search.active[i] = cue.cells[i];
        search.roles[cue.cells[i]] |= search.recall.seed_on ? HELD : 0;
    }
    row[QUALITY] = -INFINITY;
    expand(&search, 0, cue.count);

    free(cue.target);
    free(search.histogram);
    free(search.inputs);
    free(search.counts);
    free(search.active);
    free(search.roles);
}

static void summarise(const HebbCondition *condition, HebbRows rows, HebbNode *entry) {
    (void)condition;
    hebb_add_mean(entry, "mean_quality", rows, QUALITY);
    if (rows.count == 0)
        return;
    const double *best = rows.values;
    for (int64_t i = 1; i < rows.count; i++)
        best = hebb_row(rows, i)[QUALITY] > best[QUALITY] ? hebb_row(rows, i) : best;
    hebb_add_real(entry, "best_quality", best[QUALITY]);
    HebbNode *thresholds = hebb_add_list(entry, "thresholds");
    for (int i = 0; i < (int)best[DEPTH]; i++)
        hebb_add_int(thresholds, NULL, (int64_t)best[THRESHOLDS + i]);
}

const HebbStudy hebb_study_tree = {
    .name = "tree",
    .when = "recall.tree",
    .columns = columns,
    .prepare = prepare,
    .run = run,
    .summarise = summarise,
};
