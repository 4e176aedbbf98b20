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
