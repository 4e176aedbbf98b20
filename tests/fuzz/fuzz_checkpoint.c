/* The input is a list of changes to a true checkpoint, which is then resumed for a few steps. The file is
 * always sound HDF5, so what is tried is our checks on its contents, not HDF5's parser.
 *
 * A line may name the cell model. Each other is NAME INDEX OPERATION NUMBER, where the operation is = to
 * set a value, + to add to it, ^ to flip one of its bits, # to give the array that length, or - to remove it:
 *
 *     flif
 *     /synapses/words 2 ^ 16
 *
 * The checksums are made to fit afterwards, unless a line says "unsealed". */
#include <string.h>

#include "forge.h"
#include "mutate.h"

#define SMALL "network = { primitives = 3; cells_per_primitive = 5; "
#define DRIVEN "stimuli = ( { primitives = \"all\"; probability = 0.7; }, { spikes = \"spikes.csv\"; } );"
#define RESULTS "results.h5"

enum { MOST_VALUES = 4096 };

static struct {
    const char *model, *text;
    FuzzJob job;
    Forgery checkpoint;
} runs[] = {
    {.model = "flif",
     .text = "cell = { retention = 1; }; learning = { };" DRIVEN SMALL
             "layout = \"chain\"; wiring = { rule = \"pairwise\"; within = 2; related = 1; };"
             "projections = { from = 0; to = 2; to_cells = [0, 1]; weight = 9; learning = \"pre-not-post\"; "
             "}; };"},
    {.model = "rate",
     .text = "cell = { model = \"rate\"; arousal = { }; scaling = { }; homeostasis = { }; };" DRIVEN SMALL
             "wiring = { connections = 2; }; projections = { from = 0; to = 1; weight = 2000; }; };"},
    {.model = "web", .text = "cell = { model = \"web\"; };" DRIVEN SMALL "wiring = { connections = 2; }; };"},
    {.model = "unclamped",
     .text = "cell = { model = \"unclamped\"; };" DRIVEN
             "network = { primitives = 1; cells_per_primitive = 260; wiring = { connections = 1; }; };"},
    {.model = "binary",
     .text = "cell = { model = \"binary\"; }; memory = { patterns = 2; pattern_size = 5; };"
             "recall = { correct = 3; seed_on = true; };" SMALL "wiring = { connections = 9; }; };"},
    {.model = "hopfield",
     .text = "cell = { model = \"hopfield\"; update = \"in-turn\"; };" SMALL
             "wiring = { rule = \"outer-product\"; patterns = 2; }; };"},
    {.model = "threshold",
     .text = "cell = { model = \"threshold\"; };" DRIVEN SMALL
             "wiring = { rule = \"complete\"; related = 0.1; }; };"},
};

static void write_results(void) {
    HebbH5 file;
    fuzz_require(hebb_h5_create(NULL, fuzz_path(RESULTS), &file) == HEBB_OK, "a file is written");
    hebb_h5_put_array(&file, HEBB_RUN_ID_PATH, H5T_NATIVE_INT64, 1, 0, (int64_t[]){7});
    hebb_h5_close(&file);
}

/* As a run does it, but for opening the results again. */
static bool resume(const FuzzJob *job, const Forgery *checkpoint) {
    const char *path = fuzz_path("checkpoint.h5");
    HebbCheckpointHeader header;
    HebbEngine *engine;
    forgery_write(checkpoint, path);
    bool resumes = fuzz_accepted(hebb_checkpoint_read_header(&job->setup.domain.team, path, &header)) &&
                   fuzz_accepted(hebb_job_check_resumable(header.job, job->job, false, path)) &&
                   fuzz_accepted(hebb_load_engine(&job->setup, path, &header, &engine));
    if (resumes) {
        fuzz_run(engine);
        write_results();
        const HebbStatus status = hebb_undo_apply(&header.extra, fuzz_path(RESULTS));
        fuzz_require(status != HEBB_FAILED, "a refusal has status 2");
        resumes = status == HEBB_OK;
    }
    hebb_checkpoint_header_free(&header);
    return resumes;
}

void fuzz_prepare(void) {
    static const char spikes[] = "time,cell\n0,1\n30,2\n40,14\n";
    fuzz_write("spikes.csv", spikes, strlen(spikes));
    HebbUndo undo = {0};
    write_results();
    fuzz_require(hebb_undo_update(&undo, fuzz_path(RESULTS)) == HEBB_OK, "the results are recorded");
    for (size_t i = 0; i < HEBB_COUNT(runs); i++) {
        HebbEngine *engine;
        fuzz_set_up(&runs[i].job, runs[i].text);
        fuzz_require(hebb_start_engine(&runs[i].job.setup, &engine) == HEBB_OK,
                     "the target's own job starts");
        hebb_engine_step(engine, NULL);
        hebb_engine_step(engine, NULL);
        runs[i].checkpoint = forgery_of(engine, &undo);
        hebb_engine_free(engine);
        forgery_seal(&runs[i].checkpoint);
        fuzz_require(resume(&runs[i].job, &runs[i].checkpoint), "an unchanged checkpoint is accepted");
    }
    free(undo.bytes);
}

static void change(Forgery *checkpoint, char *line) {
    ForgedArray *array = forgery_find(checkpoint, strsep(&line, " "));
    if (!array || !line)
        return;
    const uint64_t index = strtoull(line, &line, 10);
    line += strspn(line, " ");
    const char operation = *line;
    const uint64_t number = operation ? strtoull(line + 1, NULL, 10) : 0;
    array->is_absent |= operation == '-';
    if (operation == '#' && number <= MOST_VALUES) {
        while (array->count < (int64_t)number)
            forgery_append(array, (int64_t)index);
        array->count = (int64_t)number;
    } else if (array->count > 0) {
        int64_t *value = &array->values[index % (uint64_t)array->count];
        const uint64_t old = (uint64_t)*value;
        *value = (int64_t)(operation == '+'   ? old + number
                           : operation == '^' ? old ^ UINT64_C(1) << number % 64
                                              : number);
    }
}

void fuzz_try(const char *text, size_t length) {
    (void)length;
    size_t run = HEBB_COUNT(runs) - 1;
    while (run > 0 && !strstr(text, runs[run].model))
        run--;
    Forgery checkpoint = forgery_copy(&runs[run].checkpoint);
    char *lines = hebb_copy_string(text);
    for (char *rest = lines; rest;)
        change(&checkpoint, strsep(&rest, "\n"));
    if (!strstr(text, "unsealed"))
        forgery_seal(&checkpoint);
    resume(&runs[run].job, &checkpoint);
    fuzz_require(H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_FILE | H5F_OBJ_DATASET | H5F_OBJ_ATTR) == 0,
                 "the file is closed again");
    free(lines);
    forgery_free(&checkpoint);
}

static void invent_line(HebbRandom *random, HebbText *text) {
    const Forgery *any = &runs[0].checkpoint;
    const int64_t choice = hebb_random_below(random, 2 * (int64_t)any->count);
    if (choice == any->count) {
        hebb_text_format(text, "%s", runs[hebb_random_below(random, HEBB_COUNT(runs))].model);
        return;
    }
    if (choice < any->count)
        hebb_text_format(text, "%s", any->arrays[choice].name);
    else
        fuzz_add_word(random, text, "/state/words /fired/words /synapses/words /input/words /results sums");
    fuzz_add_number(random, text);
    fuzz_add_word(random, text, "= = = = + + ^ ^ ^ # -");
    fuzz_add_number(random, text);
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t most, unsigned seed) {
    return fuzz_mutate(data, size, most, seed, invent_line);
}
