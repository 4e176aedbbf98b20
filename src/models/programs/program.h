/* An assembly program (Byrne and Huyck, 2010), compiled to links between whole assemblies. */
#pragma once

#include "config/job.h"

/* Every cell of one assembly connects to cells of another: to the first `quorum` if the weight is positive,
 * and otherwise to all. */
typedef struct {
    int64_t from, to;
    int32_t weight;
    int32_t preconditions;     /* of the selection that the link is part of; 1 in a sequence, else 0 */
    const HebbNode *statement; /* that made it */
} HebbProgramLink;

/* One block, given to free(). */
typedef struct {
    int64_t quorum; /* the cells that must fire for an assembly to be active */
    int64_t count;
    HebbProgramLink links[]; /* sorted by sender, then by receiver */
} HebbProgram;

/* `*program` is NULL after a failure. */
HebbStatus hebb_program_compile(const HebbJob *job, HebbProgram **program);

/* Warns of each way in which a program is known not to do what it seems to say. */
void hebb_program_warn(const HebbJob *job, const HebbProgram *program);

/* The first link from this assembly or a later one. */
const HebbProgramLink *hebb_program_seek(const HebbProgram *program, int64_t from);

static inline const HebbProgramLink *hebb_program_end(const HebbProgram *program) {
    return program->links + program->count;
}

/* The assemblies that a counter adds for each value, and a loop for its first stage, are named by these. */
#define HEBB_GATE_UP ".up"
#define HEBB_GATE_DOWN ".down"
#define HEBB_LOOP_AGAIN ".again"
#define HEBB_LOOP_CHECK ".check"

/* Adds to a list the names in `given`: a name, a run such as "T1..T18", or a list of those. Each keeps the
 * place where it was written. `given` may be NULL, and need not have been checked. */
HebbStatus hebb_assemblies_expand(const HebbNode *given, HebbNode *names);

/* How many cells of an assembly must fire for it to be active, in a resolved job that has a program. */
int64_t hebb_assemblies_quorum(const HebbNode *root);
