/* Cross-validation. A trial trains a new network on all but one fold of the examples,
 * and has it label those. */
#include <math.h>

#include "models/learned/examples.h"
#include "models/learned/probe.h"
#include "synapses/learning.h"

/* After the named columns come the learning curve, and the confusion matrix row by row. */
enum { CURVE_PARTS = 10 };
enum { ACCURACY, TESTED, UNDECIDED, SPIKES, CURVE, CONFUSION = CURVE + CURVE_PARTS + 1 };

static const char *const columns[] = {"accuracy", "tested", "undecided", "spikes", NULL};

typedef struct {
    HebbExamples examples;
    HebbProbe probe;
    double held_out;
    int64_t folds, epochs;
    bool shuffles;
} Rules;

static HebbStatus check_schedule(const HebbNode *root) {
    const HebbNode *training = hebb_find(root, "training"), *periods = hebb_find(root, "learning.periods");
    if (!training)
        return hebb_fail_at(hebb_get(root, "lessons")->place,
                            "the examples are never presented; add, say, training = { steps = 10; };");
    if (periods || !hebb_get_bool(training, "clear"))
        return hebb_fail_at((periods ? periods : training)->place,
                            "this study presents each example from rest, and learns from every step; remove "
                            "learning.periods and training.clear");
    return HEBB_OK;
}

static HebbStatus prepare(HebbCondition *condition) {
    const HebbNode *root = condition->job->root, *held_out = hebb_get(root, "lessons.examples.held_out");
    const HebbSchedule *schedule = &condition->setup.plan.schedule;
    Rules *rules = condition->data = hebb_allocate(1, sizeof *rules);
    HebbStatus status = check_schedule(root);
    if (status == HEBB_OK)
        status = hebb_examples_read(condition->job, &rules->examples);
    if (status == HEBB_OK)
        status = hebb_probe_read(condition, schedule->presentation_steps, &rules->probe);
    if (status != HEBB_OK)
        return status;
    rules->probe.last_steps = rules->probe.steps;
    rules->probe.stimulus = schedule->training;
    rules->probe.stimulus.steps.end = schedule->stimulus_steps;
    rules->held_out = held_out->number.real;
    rules->folds = (int64_t)(1 / rules->held_out + 1e-9);
    rules->epochs = hebb_get_int(root, "training.epochs");
    rules->shuffles = schedule->shuffles;
    condition->extra_width = CONFUSION - CURVE + rules->examples.label_count * rules->examples.label_count;
    const double tested = rules->held_out * (double)rules->examples.count;
    if (tested < 1 || tested > (double)rules->examples.count - 1)
        return hebb_fail_at(hebb_get(root, "lessons.examples")->place,
                            "held_out leaves no example to %s on; change it, or add examples",
                            tested < 1 ? "test" : "train");
    return HEBB_OK;
}

typedef struct {
    const Rules *rules;
    HebbEngine *engine;
    HebbResponse response;
    uint64_t seed;
    int64_t *examples, tested; /* the held-out ones come first */
} Fold;

/* Each run of `folds` trials shares a shuffle, and holds out its parts in turn. */
static void hold_out(Fold *fold, const HebbTrial *trial) {
    const Rules *rules = fold->rules;
    const int64_t count = rules->examples.count, part = trial->index % rules->folds,
                  first = llround((double)(part * count) * rules->held_out);
    int64_t *order = hebb_allocate(count, sizeof *order);
    for (int64_t i = 0; i < count; i++)
        order[i] = i;
    HebbRandom random = hebb_random(trial->condition->job->seed, HEBB_PURPOSE('f', 'o', 'l', 'd'), 0,
                                    trial->index / rules->folds);
    hebb_random_shuffle(&random, order, count);
    fold->tested = llround((double)((part + 1) * count) * rules->held_out) - first;
    fold->examples = hebb_allocate(count, sizeof *fold->examples);
    for (int64_t i = 0; i < count; i++)
        fold->examples[i] = order[(first + i) % count];
    hebb_sort_unique(fold->examples + fold->tested, count - fold->tested);
    free(order);
}

/* The label that fired most, or -1 if there is a tie. */
static int64_t find_winner(const int64_t *spikes, int64_t labels) {
    int64_t winner = 0;
    bool is_tied = false;
    for (int64_t label = 1; label < labels; label++) {
        is_tied = spikes[label] == spikes[winner] || (is_tied && spikes[label] < spikes[winner]);
        winner = spikes[label] > spikes[winner] ? label : winner;
    }
    return is_tied ? -1 : winner;
}

/* Presents the held-out examples without their labels. The last test also fills in the confusion matrix. */
static void test(Fold *fold, int part, double *row) {
    const HebbExamples *examples = &fold->rules->examples;
    int64_t right = 0;
    hebb_learning_pause(hebb_engine_synapses(fold->engine), true);
    for (int64_t i = 0, count; i < fold->tested; i++) {
        const int64_t *primitives = hebb_example(examples, fold->examples[i], &count),
                      label = primitives[count - 1] - examples->first_label;
        hebb_probe(fold->engine, &fold->rules->probe,
                   hebb_derive_seed(fold->seed, HEBB_PURPOSE('t', 'e', 's', 't'), part, i), primitives,
                   count - 1, &fold->response);
        const int64_t answer =
            find_winner(fold->response.last_spikes + examples->first_label, examples->label_count);
        right += answer == label;
        if (part == CURVE_PARTS)
            row[answer < 0 ? UNDECIDED : CONFUSION + label * examples->label_count + answer]++;
    }
    hebb_learning_pause(hebb_engine_synapses(fold->engine), false);
    row[CURVE + part] = (double)right / (double)fold->tested;
}

static void present(Fold *fold, int64_t number) {
    const Rules *rules = fold->rules;
    int64_t *trained = fold->examples + fold->tested, count;
    const int64_t epoch_length = rules->examples.count - fold->tested;
    if (rules->shuffles && number % epoch_length == 0) {
        HebbRandom random = hebb_random(fold->seed, HEBB_PURPOSE('o', 'r', 'd', 'r'), number, 0);
        hebb_random_shuffle(&random, trained, epoch_length);
    }
    const int64_t *primitives = hebb_example(&rules->examples, trained[number % epoch_length], &count);
    hebb_probe(fold->engine, &rules->probe,
               hebb_derive_seed(fold->seed, HEBB_PURPOSE('s', 'h', 'o', 'w'), 0, number), primitives, count,
               &fold->response);
}

static void run(const HebbTrial *trial, double *row) {
    const Rules *rules = trial->condition->data;
    Fold fold = {rules, hebb_trial_engine(trial), hebb_response_create(&trial->condition->setup.plan.network),
                 .seed = trial->seed};
    hold_out(&fold, trial);
    const int64_t presentations = rules->epochs * (rules->examples.count - fold.tested);
    int64_t done = 0;
    for (int part = 0; part <= CURVE_PARTS; part++) {
        while (done < presentations * part / CURVE_PARTS)
            present(&fold, done++);
        test(&fold, part, row);
    }
    row[ACCURACY] = row[CURVE + CURVE_PARTS];
    row[TESTED] = (double)fold.tested;
    row[SPIKES] = (double)fold.response.spikes;
    hebb_response_free(&fold.response);
    free(fold.examples);
}

static void summarise(const HebbCondition *condition, HebbRows rows, HebbNode *entry) {
    const Rules *rules = condition->data;
    const int64_t labels = rules->examples.label_count;
    hebb_add_mean(entry, "accuracy", rows, ACCURACY);
    hebb_add_int(entry, "tested", (int64_t)hebb_column_sum(rows, TESTED));
    hebb_add_int(entry, "undecided", (int64_t)hebb_column_sum(rows, UNDECIDED));
    HebbNode *names = hebb_add_list(entry, "labels"), *confusion = hebb_add_list(entry, "confusion"),
             *curve = hebb_add_list(entry, "learning_curve");
    for (int64_t label = 0; label < labels; label++) {
        hebb_add_string(names, NULL, rules->examples.labels[label]);
        HebbNode *answers = hebb_add_list(confusion, NULL);
        for (int64_t answer = 0; answer < labels; answer++)
            hebb_add_int(answers, NULL,
                         (int64_t)hebb_column_sum(rows, (int)(CONFUSION + label * labels + answer)));
    }
    for (int part = 0; part <= CURVE_PARTS && rows.count > 0; part++)
        hebb_add_real(curve, NULL, hebb_column_sum(rows, CURVE + part) / (double)rows.count);
}

static double fitness(const HebbCondition *cases, HebbRows rows) {
    (void)cases;
    return hebb_column_sum(rows, ACCURACY) / (double)rows.count;
}

static void release(void *rules) {
    hebb_examples_free(&((Rules *)rules)->examples);
}

const HebbStudy hebb_study_examples = {
    .name = "examples",
    .when = "lessons.examples",
    .columns = columns,
    .prepare = prepare,
    .release = release,
    .run = run,
    .summarise = summarise,
    .fitness = fitness,
};
