#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "cli/command.h"
#include "config/print.h"
#include "io/compare.h"

static bool is_run(const HebbCompared *compared) {
    return strcmp(compared->kind, "run") == 0;
}

static const char *unit_of(const HebbCompared *compared) {
    return is_run(compared) ? "step" : strcmp(compared->kind, "trials") == 0 ? "trial" : "candidate";
}

static void print_primitive(const HebbNode *job, int64_t primitive) {
    printf(", primitive %" PRId64, primitive);
    if (primitive >= hebb_length(job, "network.names"))
        return;
    char *name = hebb_print_value(hebb_item(hebb_get(job, "network.names"), primitive));
    printf(" (%s)", name);
    free(name);
}

static void print_difference(const HebbCompared pair[2], const HebbDifference *first,
                             const char *const *paths) {
    printf("differ: first at %s %" PRId64, unit_of(pair), first->position);
    if (first->primitive >= 0)
        print_primitive(pair[0].job, first->primitive);
    if (first->cell >= 0)
        printf(", cell %" PRId64, first->cell);
    if (first->population && pair[0].saved.are_listed)
        printf(" (%" PRId64 " of %s)", first->cell - first->population->first_cell, first->population->name);
    printf("\n%s: %.10g in %s, %.10g in %s\n", first->quantity, first->values[0], paths[0], first->values[1],
           paths[1]);
    if (is_run(pair) &&
        !(hebb_h5_has(&pair[0].file, "/activity") && hebb_h5_has(&pair[1].file, "/activity")) &&
        first->primitive < 0)
        puts("to find the primitive, run both with --set record.activity=true");
}

static void print_job_differences(const HebbCompared pair[2]) {
    HebbText keys = {0};
    hebb_print_differences(&keys, pair[0].job, pair[1].job, "");
    if (keys.length > 0)
        printf("the jobs differ in %s\n", keys.data);
    free(keys.data);
}

/* Returns whether the two agree. */
static bool print_verdict(const HebbCompared pair[2], const HebbDifference *first, const char *const *paths) {
    if (first->position >= 0) {
        print_difference(pair, first, paths);
    } else if (pair[0].length != pair[1].length) {
        printf("differ: %s has %" PRId64 " %ss and %s has %" PRId64 "; what both recorded is the same\n",
               paths[0], pair[0].length, unit_of(pair), paths[1], pair[1].length);
    } else if (pair[0].digest != pair[1].digest) {
        printf("differ: in their digests, but in nothing that both recorded%s\n",
               is_run(pair) ? "; to find where, run both with --set record.spikes=true" : "");
    } else {
        printf("agree: %" PRId64 " %ss, digest %s\n", pair[0].length, unit_of(pair),
               hebb_show_digest(pair[0].digest).text);
        return true;
    }
    print_job_differences(pair);
    return false;
}

static HebbStatus diff(const HebbOptions *options) {
    const char *const *paths = options->operands;
    HebbCompared pair[2] = {0};
    HebbDifference first;
    HebbStatus status = hebb_compared_open(paths[0], &pair[0]);
    if (status == HEBB_OK)
        status = hebb_compared_open(paths[1], &pair[1]);
    if (status == HEBB_OK && strcmp(pair[0].kind, pair[1].kind) != 0)
        status =
            hebb_fail(HEBB_BAD_INPUT,
                      "%s is from \"hebbsim %s\" and %s from \"hebbsim %s\"; give two folders of one kind",
                      paths[0], pair[0].kind, paths[1], pair[1].kind);
    if (status == HEBB_OK)
        status = hebb_compare(pair, &first);
    /* As with diff(1), a difference is an answer: it has status 1, and no error message. */
    if (status == HEBB_OK && !print_verdict(pair, &first, paths))
        status = hebb_fail(HEBB_FAILED, "%s", "");
    hebb_compared_close(&pair[0]);
    hebb_compared_close(&pair[1]);
    return status;
}

const HebbCommand hebb_command_diff = {
    .name = "diff",
    .usage = "DIR DIR",
    .help = "Say whether two runs agree, or where they first differ",
    .operands = 2,
    .run = diff,
};
