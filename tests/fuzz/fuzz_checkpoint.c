/* The input is a list of changes to a true checkpoint, which is then resumed for a few steps. The file is
 * always sound HDF5, so what is tried is our checks on its contents, not HDF5's parser.
 *
 * The runs are the jobs tests/models/MODEL/fuzz/CELL.cfg. A line may name one by its CELL; else it is flif.
 * Each other line is NAME INDEX OPERATION NUMBER, where the operation is = to
 * set a value, + to add to it, ^ to flip one of its bits, # to give the array that length, or - to remove it:
 *
 *     flif
 *     /synapses/words 2 ^ 16
 *
 * The checksums are made to fit afterwards, unless a line says "unsealed". */
#include <glob.h>
#include <string.h>

#include "forge.h"
#include "mutate.h"

#define RESULTS "results.h5"

enum { MOST_VALUES = 4096 };

typedef struct {
    char *model;
    FuzzJob job;
    Forgery checkpoint;
} Run;

static Run *runs;
static int64_t run_count;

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

static void prepare_run(Run *run, const char *path, const HebbUndo *undo) {
    char text[1000] = {0};
    FILE *file = fopen(path, "r");
    fuzz_require(file && fread(text, 1, sizeof text - 1, file) > 0 && feof(file) && fclose(file) == 0,
                 "a job is read whole");
    const char *name = strrchr(path, '/') + 1;
    run->model = hebb_format("%.*s", (int)strcspn(name, "."), name);
    HebbEngine *engine;
    fuzz_set_up(&run->job, text);
    fuzz_require(hebb_start_engine(&run->job.setup, &engine) == HEBB_OK, "the target's own job starts");
    hebb_engine_step(engine, NULL);
    hebb_engine_step(engine, NULL);
    run->checkpoint = forgery_of(engine, undo);
    hebb_engine_free(engine);
    forgery_seal(&run->checkpoint);
    fuzz_require(resume(&run->job, &run->checkpoint), "an unchanged checkpoint is accepted");
}

void fuzz_prepare(void) {
    static const char spikes[] = "time,cell\n0,1\n30,2\n40,14\n";
    fuzz_write("spikes.csv", spikes, strlen(spikes));
    HebbUndo undo = {0};
    write_results();
    fuzz_require(hebb_undo_update(&undo, fuzz_path(RESULTS)) == HEBB_OK, "the results are recorded");
    glob_t jobs;
    fuzz_require(glob(MODEL_TESTS "/*/fuzz/*.cfg", 0, NULL, &jobs) == 0, "the models have jobs");
    run_count = (int64_t)jobs.gl_pathc;
    runs = hebb_allocate(run_count, sizeof *runs);
    for (int64_t i = 0; i < run_count; i++)
        prepare_run(&runs[i], jobs.gl_pathv[i], &undo);
    globfree(&jobs);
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

static const Run *run_named_in(const char *text) {
    const Run *found = NULL;
    for (const Run *run = runs; run < runs + run_count; run++)
        if (strstr(text, run->model) || (!found && strcmp(run->model, "flif") == 0))
            found = run;
    fuzz_require(found, "flif has a job");
    return found;
}

void fuzz_try(const char *text, size_t length) {
    (void)length;
    const Run *run = run_named_in(text);
    Forgery checkpoint = forgery_copy(&run->checkpoint);
    char *lines = hebb_copy_string(text);
    for (char *rest = lines; rest;)
        change(&checkpoint, strsep(&rest, "\n"));
    if (!strstr(text, "unsealed"))
        forgery_seal(&checkpoint);
    resume(&run->job, &checkpoint);
    fuzz_require(H5Fget_obj_count(H5F_OBJ_ALL, H5F_OBJ_FILE | H5F_OBJ_DATASET | H5F_OBJ_ATTR) == 0,
                 "the file is closed again");
    free(lines);
    forgery_free(&checkpoint);
}

static void invent_line(HebbRandom *random, HebbText *text) {
    const Forgery *any = &runs[0].checkpoint;
    const int64_t choice = hebb_random_below(random, 2 * (int64_t)any->count);
    if (choice == any->count) {
        hebb_text_format(text, "%s", runs[hebb_random_below(random, run_count)].model);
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
