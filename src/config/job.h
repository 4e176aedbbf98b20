/* A job: a tree of settings that has passed the table of keys, with every default filled in. The tree is read
 * once, into typed settings: those of the whole job here, and the rest by a `read`, `prepare` or `configure`
 * beside the code that needs them. Checks that need several keys are made there too. After that the tree is
 * only printed, compared or copied. */
#pragma once

#include "base/ranges.h"
#include "config/input_file.h"
#include "parallel/team.h"

/* The resolved job, in a run's folder. */
#define HEBB_JOB_FILE "resolved.cfg"

typedef struct {
    const char *name;
    int64_t primitive;
} HebbName;

/* What a job is written for. Checkpoints hold these numbers. */
typedef enum { HEBB_RUN, HEBB_TRIALS, HEBB_EVOLVE, HEBB_JOB_KINDS } HebbJobKind;
const char *hebb_job_kind_name(HebbJobKind kind);

typedef struct {
    const char *name;
    const HebbNode *cell;
    int64_t first_primitive, primitives;
    int64_t cells, total_cells; /* in a primitive and in all; 0 for a job that lists no populations */
} HebbPopulationSize;

typedef struct {
    HebbNode *root;
    HebbJobKind kind;
    int64_t primitives, steps;
    double step_ms;
    bool has_populations; /* it lists them */
    HebbPopulationSize *populations;
    int population_count;
    uint64_t seed;
    HebbInputFile start_from;
    struct {
        bool is_given, full_wiring;
        int64_t every_steps; /* these three are 0 unless given */
        double every_minutes, stop_after_minutes;
    } checkpoint;
    struct {
        const char *method;
        HebbPlace place;
        bool balances;
        int64_t balance_steps;                 /* 0 unless given */
        bool may_share_trials, prefers_trials; /* in a study */
    } partition;
    struct {
        int64_t count, networks; /* 0 unless given */
    } trials;
    const HebbNode *labels; /* the list of the primitives' names */
    HebbName *names;        /* sorted by name */
    int64_t name_count;
} HebbJob;

/* Overrides, each "path.to.key=value". */
typedef struct {
    const char *const *items;
    int count;
} HebbSettings;

/* Only rank 0 reads the file. Collective. */
HebbStatus hebb_job_load(const HebbTeam *team, const char *path, HebbSettings settings, HebbJob **job);

/* `name` labels the errors. */
HebbStatus hebb_job_parse(const char *text, const char *name, HebbSettings settings, HebbJob **job);

/* Takes over an edited copy of another job's tree. */
HebbStatus hebb_job_derive(HebbNode *edited, HebbJob **job);

/* A copy of a job's keys to edit for that, but for one member of the root, which may be NULL. If the job
 * lasts just as long as its training, so will the copy. */
HebbNode *hebb_job_edit_without(const HebbJob *job, const HebbNode *left_out);
void hebb_job_free(HebbJob *job);

/* The keys `start` and `steps` of a group, which may be NULL. With no `steps` there is no end. */
HebbRange hebb_period_read(const HebbNode *given);

/* A list of those, added to `steps` and sorted. With no list, all steps. */
void hebb_periods_read(const HebbNode *list, HebbRanges *steps);

/* NULL if none has this name. */
const HebbPopulationSize *hebb_job_find_population(const HebbJob *job, const char *name);
/* Checks network.names and sorts them, while the job is made. The calls below need that. */
HebbStatus hebb_job_index_names(HebbJob *job);

/* A primitive, by number or by name. */
HebbStatus hebb_job_primitive(const HebbJob *job, const HebbNode *node, int64_t *primitive);

/* Adds primitives to a set, and sorts it: a number, a name, a population, "first-last", "all", or a list of
 * those. */
HebbStatus hebb_job_select(const HebbJob *job, const HebbNode *node, HebbRanges *primitives);

/* The primitive that has this name, or -1. */
int64_t hebb_job_find_name(const HebbJob *job, const char *name);

/* For the error about a name that was not found: `; did you mean "dog"?`, or "". A new string. */
char *hebb_job_suggest_name(const HebbJob *job, const char *name);

/* The primitive's name, or else its number. A new string. */
char *hebb_job_label(const HebbJob *job, int64_t primitive);

/* Fails, naming the keys, unless two jobs differ only in what a resume may change. In a study that
 * leaves out `steps`, which is then the length of each trial. */
HebbStatus hebb_job_check_resumable(const HebbJob *before, const HebbJob *now, bool is_study,
                                    const char *folder);

/* Fails, naming the keys, unless a job has the network of the one that it starts from. */
HebbStatus hebb_job_check_same_network(const HebbJob *trained, const HebbJob *job);
