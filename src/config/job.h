/* A job: a tree of settings that has passed the table of keys, with every default filled in. Code reads it by
 * path, with the getters of node.h. Checks that need several keys are made where those keys are read. */
#pragma once

#include "base/ranges.h"
#include "parallel/team.h"
#include "config/node.h"

/* The resolved job, in a run's folder. */
#define HEBB_JOB_FILE "resolved.cfg"

typedef struct {
    const char *name;
    int64_t primitive;
} HebbName;

typedef struct {
    HebbNode *root;
    int64_t primitives;
    HebbName *names; /* sorted by name */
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

/* "evolve", "trials" or "run", by the groups that the job has. */
const char *hebb_job_command(const HebbJob *job);

/* A primitive, by number or by name. */
HebbStatus hebb_job_primitive(const HebbJob *job, const HebbNode *node, int64_t *primitive);

/* Adds primitives to a set, and sorts it: a number, a name, "first-last", "all", or a list of those. */
HebbStatus hebb_job_select(const HebbJob *job, const HebbNode *node, HebbRanges *primitives);

/* The primitive that has this name, or -1. */
int64_t hebb_job_find_name(const HebbJob *job, const char *name);

/* The primitive's name, or else its number. A new string. */
char *hebb_job_label(const HebbJob *job, int64_t primitive);

/* Fails, naming the keys, unless two jobs differ only in what a resume may change. In a study that
 * leaves out `steps`, which is then the length of each trial. */
HebbStatus hebb_job_check_resumable(const HebbJob *before, const HebbJob *now, bool is_study,
                                    const char *folder);
