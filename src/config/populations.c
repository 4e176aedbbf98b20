#include "config/populations.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

#include "base/memory.h"
#include "config/limits.h"

enum { CUT_CELLS = 256, DEFAULT_CELLS = 150 };

static HebbStatus check_name(const HebbJob *job, const HebbNode *name) {
    const char *text = name->text;
    if (strcasecmp(text, "all") == 0 || strchr(text, '/') || strcmp(text, ".") == 0 ||
        (isdigit((unsigned char)*text) && !text[strspn(text, "0123456789-")]))
        return hebb_fail_at(name->place,
                            "a population cannot be named \"%s\"; choose a name that has no / and is not a "
                            "number, a range or \"all\"",
                            text);
    if (hebb_job_find_population(job, text))
        return hebb_fail_at(name->place, "two populations are named \"%s\"; rename one", text);
    return HEBB_OK;
}

static HebbStatus add_population(HebbJob *job, const HebbNode *given, double *all_cells) {
    const HebbNode *name = hebb_get(given, "name"), *cell = hebb_find(given, "cell");
    const int64_t cells = hebb_int_or(given, "cells", 0), primitives = hebb_int_or(given, "primitives", 0),
                  size = cells > 0 ? hebb_min(cells, CUT_CELLS)
                                   : hebb_int_or(given, "cells_per_primitive", DEFAULT_CELLS);
    if ((cells > 0) == (primitives > 0) || (cells > 0 && hebb_find(given, "cells_per_primitive")))
        return hebb_fail_at(
            given->place,
            "give the size of population \"%s\" either as cells, or as primitives and cells_per_primitive",
            name->text);
    *all_cells += (double)cells + (double)primitives * (double)size;
    if (*all_cells > HEBB_MAX_CELLS || (double)job->primitives > HEBB_MAX_PRIMITIVES)
        return hebb_fail_at(
            given->place,
            "the network has more than %.0e cells or %.0e primitives, which are the limits; make it smaller",
            HEBB_MAX_CELLS, HEBB_MAX_PRIMITIVES);
    const HebbStatus status = check_name(job, name);
    HebbPopulationSize *population = &job->populations[job->population_count++];
    *population = (HebbPopulationSize){name->text,
                                       cell ? cell : hebb_get(job->root, "cell"),
                                       job->primitives,
                                       primitives + hebb_divide_up(cells, size),
                                       size,
                                       cells + primitives * size};
    job->primitives += population->primitives;
    return status;
}

HebbStatus hebb_populations_read(HebbJob *job) {
    const HebbNode *list = hebb_find(job->root, "network.populations");
    job->has_populations = list;
    job->populations = hebb_allocate(list ? list->count : 1, sizeof *job->populations);
    if (!list) {
        job->primitives = hebb_get_int(job->root, "network.primitives");
        job->populations[job->population_count++] = (HebbPopulationSize){
            .name = "cells", .cell = hebb_get(job->root, "cell"), .primitives = job->primitives};
        return HEBB_OK;
    }
    if (list->count == 0)
        return hebb_fail_at(list->place, "network.populations is empty; list at least one");
    HebbStatus status = HEBB_OK;
    double all_cells = 0;
    for (int64_t i = 0; i < list->count && status == HEBB_OK; i++)
        status = add_population(job, list->children[i], &all_cells);
    return status;
}
