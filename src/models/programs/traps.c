/* The ways in which the paper's constructions fail. Each is reported once, at the first place that has it. */
#include <inttypes.h>

#include "base/fixed.h"
#include "models/programs/program.h"

enum { COMMAND_SPACING = 6 }; /* the steps that a counter takes to recover, with the default cell */

typedef struct {
    int64_t first_start, last_start; /* by stimuli; -1 if there are none */
    const HebbNode *partial_start;   /* a stimulus that reaches only some of its cells */
    const HebbNode *selection;       /* the first one, written as such, that ignites it */
    bool is_ignited;                 /* by any link */
    bool tires;
} Assembly;

typedef struct {
    const HebbJob *job;
    const HebbProgram *program;
    const HebbNode *names;
    Assembly *assemblies;
    int64_t cells;
    double threshold, within, fatigue_rate; /* in millionths */
    double gain;                            /* a steady input builds activity up to this many times itself */
} Survey;

/* Returns true, so that a check can end with it. */
HEBB_PRINTF(2) static bool warn_at(const HebbNode *where, const char *format, ...) {
    HEBB_FORMAT_MESSAGE(message, format);
    hebb_fail_at(where->place, "%s", message); /* only to put the place in front */
    hebb_warn("%s", hebb_last_error());
    return true;
}

static const char *name_of(const Survey *survey, int64_t assembly) {
    return survey->names->children[assembly]->text;
}

/* The assemblies that a stimulus or variant lists. Any fault in the list is reported where it is used. */
static int64_t *list_members(const Survey *survey, const HebbNode *group, int64_t *count) {
    HebbRanges chosen = {0};
    hebb_job_select(survey->job, hebb_find(group, "primitives"), &chosen);
    int64_t *members = hebb_ranges_list(&chosen);
    *count = hebb_ranges_size(&chosen);
    hebb_ranges_free(&chosen);
    return members;
}

/* A link with a weight of this sign, or NULL. */
static const HebbProgramLink *find_link(const Survey *survey, int64_t from, int64_t to, int sign) {
    const HebbProgramLink *first = hebb_program_seek(survey->program, from),
                          *end = hebb_program_seek(survey->program, from + 1);
    if (first < end)
        first += hebb_lower_bound(&first->to, end - first, sizeof *first, to);
    for (; first < end && first->to == to; first++)
        if ((first->weight > 0) == (sign > 0))
            return first;
    return NULL;
}

static bool is_written_selection(const HebbProgramLink *link) {
    return link->preconditions > 1 && hebb_find(link->statement, "when");
}

/* ---- Traps in one link ---- */

static bool selection_leaks(const Survey *survey, const HebbProgramLink *link) {
    const double all_but_one = (double)(link->preconditions - 1) * (double)survey->cells * link->weight;
    return link->preconditions > 1 && all_but_one * survey->gain > survey->threshold &&
           warn_at(link->statement,
                   "\"%s\" can ignite with one of its %d preconditions silent, since the input of the rest "
                   "builds up to %.3g times the threshold; raise cell.leak_divisor or "
                   "program.active_share, or select in stages of two",
                   name_of(survey, link->to), link->preconditions,
                   all_but_one * survey->gain / survey->threshold);
}

static bool timer_stalls(const Survey *survey, const HebbProgramLink *link) {
    return link->preconditions == 1 && (double)survey->cells * link->weight < survey->threshold &&
           (double)survey->cells * link->weight * survey->gain <= survey->threshold &&
           warn_at(link->statement,
                   "\"%s\" can never ignite \"%s\", since its input leaks away too fast; raise the timer's "
                   "strength, or lower cell.leak_divisor",
                   name_of(survey, link->from), name_of(survey, link->to));
}

static bool precondition_is_partial(const Survey *survey, const HebbProgramLink *link) {
    const HebbNode *stimulus = survey->assemblies[link->from].partial_start;
    return link->preconditions > 1 && stimulus &&
           warn_at(stimulus,
                   "this stimulates only part of \"%s\", which can complete the selection of \"%s\" without "
                   "being active; stimulate all of it",
                   name_of(survey, link->from), name_of(survey, link->to));
}

static bool selections_mix(const Survey *survey, const HebbProgramLink *link) {
    return is_written_selection(link) && survey->assemblies[link->to].selection != link->statement &&
           warn_at(link->statement,
                   "\"%s\" is the outcome of two selections, so part of each can add up to ignite it; give "
                   "each an outcome of its own, and a sequence from there",
                   name_of(survey, link->to));
}

static bool are_joined(const Survey *survey, int64_t a, int64_t b) {
    return find_link(survey, a, b, 1) || find_link(survey, b, a, 1);
}

static bool suppression_is_priority(const Survey *survey, const HebbProgramLink *link) {
    return link->weight < 0 && survey->assemblies[link->from].selection &&
           survey->assemblies[link->to].selection && !find_link(survey, link->to, link->from, -1) &&
           !are_joined(survey, link->from, link->to) &&
           warn_at(link->statement,
                   "this is only a priority: while \"%s\" is active, \"%s\" cannot ignite even if its "
                   "preconditions hold; if it should, have one of them suppress \"%s\"",
                   name_of(survey, link->from), name_of(survey, link->to), name_of(survey, link->from));
}

static bool is_mutual_suppression(const Survey *survey, const HebbProgramLink *link) {
    return link->weight < 0 && find_link(survey, link->to, link->from, -1);
}

static bool tie_flickers(const Survey *survey, const HebbProgramLink *link) {
    return is_mutual_suppression(survey, link) && !are_joined(survey, link->from, link->to) &&
           warn_at(link->statement,
                   "\"%s\" and \"%s\" suppress each other, so they flicker if they ignite on the same step; "
                   "suppress one way only",
                   name_of(survey, link->from), name_of(survey, link->to));
}

static bool hand_over_deadlocks(const Survey *survey, const HebbProgramLink *link) {
    return is_mutual_suppression(survey, link) && find_link(survey, link->from, link->to, 1) &&
           warn_at(link->statement,
                   "\"%s\" suppresses \"%s\", which it should ignite, so they deadlock; give a loop at least "
                   "two stages in its body, and build a counter with program.counters",
                   name_of(survey, link->from), name_of(survey, link->to));
}

static bool cycle_has_no_passes(const Survey *survey, const HebbProgramLink *link) {
    return link->weight > 0 && find_link(survey, link->to, link->from, 1) &&
           !find_link(survey, link->from, link->to, -1) && !find_link(survey, link->to, link->from, -1) &&
           warn_at(link->statement,
                   "\"%s\" and \"%s\" ignite each other, so both just stay on and there are no separate "
                   "passes; use program.loops",
                   name_of(survey, link->from), name_of(survey, link->to));
}

/* The link's sender selects an assembly, and then selects another together with that one. */
static bool command_runs_on(const Survey *survey, const HebbProgramLink *link) {
    if (!is_written_selection(link))
        return false;
    for (const HebbProgramLink *next = hebb_program_seek(survey->program, link->to);
         next < hebb_program_end(survey->program) && next->from == link->to; next++) {
        const HebbProgramLink *again = find_link(survey, link->from, next->to, 1);
        if (is_written_selection(next) && again && again->statement == next->statement)
            return warn_at(next->statement,
                           "\"%s\" selects \"%s\" and then, with it, \"%s\", so one command moves several "
                           "places; use program.counters, which has gates",
                           name_of(survey, link->from), name_of(survey, link->to), name_of(survey, next->to));
    }
    return false;
}

/* Only what stimuli alone ignite has a known timing. */
static bool precondition_dies(const Survey *survey, const HebbProgramLink *link) {
    const Assembly *early = &survey->assemblies[link->from];
    const double cost = survey->fatigue_rate;
    if (link->preconditions < 2 || !early->tires || early->is_ignited || early->last_start < 0 || cost == 0)
        return false;
    const double life = floor(((double)(survey->cells - 1) * survey->within - survey->threshold) / cost) + 1;
    const HebbNode *when = hebb_find(link->statement, "when");
    for (int64_t i = 0; i < hebb_item_count(when); i++) {
        const int64_t other = hebb_job_find_name(survey->job, hebb_item(when, i)->text);
        if (other >= 0 && other != link->from && !survey->assemblies[other].is_ignited && life > 0 &&
            (double)(survey->assemblies[other].first_start - early->last_start) >= life)
            return warn_at(link->statement,
                           "\"%s\" tires and dies after %.0f steps, before \"%s\" starts; add it to "
                           "program.stores",
                           name_of(survey, link->from), life, name_of(survey, other));
    }
    return false;
}

/* ---- Traps in the rest of the job ---- */

static void check_margins(const Survey *survey) {
    const HebbNode *program = hebb_get(survey->job->root, "program");
    const int64_t quorum = survey->program->quorum;
    if (quorum == survey->cells && survey->program->count > 0)
        warn_at(program, "links have no margin when an assembly needs all its cells to be active, so any "
                         "fatigue blocks them; lower program.active_share");
    if ((double)(quorum - 1) * survey->within < survey->threshold)
        warn_at(program,
                "the %" PRId64 " cells of an active assembly cannot keep each other firing; raise "
                "network.weights.within.excitatory, or lower cell.threshold",
                quorum);
}

static void check_commands(const Survey *survey, const HebbNode *counter) {
    const HebbNode *stimuli = hebb_find(survey->job->root, "stimuli");
    int64_t *starts = hebb_allocate(2 * hebb_item_count(stimuli), sizeof *starts), count = 0;
    const int64_t up = hebb_job_find_name(survey->job, hebb_item(hebb_get(counter, "up"), 0)->text),
                  down = hebb_job_find_name(survey->job, hebb_item(hebb_get(counter, "down"), 0)->text);
    for (int64_t i = 0; i < hebb_item_count(stimuli); i++) {
        HebbRanges chosen = {0};
        hebb_job_select(survey->job, hebb_find(stimuli->children[i], "primitives"), &chosen);
        for (int n = hebb_ranges_contain(&chosen, up) + hebb_ranges_contain(&chosen, down); n > 0; n--)
            starts[count++] = hebb_get_int(stimuli->children[i], "start");
        hebb_ranges_free(&chosen);
    }
    qsort(starts, (size_t)count, sizeof *starts, hebb_compare_int64);
    int64_t i = 1;
    while (i < count && starts[i] - starts[i - 1] >= COMMAND_SPACING)
        i++;
    if (i < count)
        warn_at(counter,
                "this counter gets commands on steps %" PRId64 " and %" PRId64
                ", and can lose count; keep them at least %d steps apart",
                starts[i - 1], starts[i], COMMAND_SPACING);
    free(starts);
}

/* Notes which assemblies tire, and warns if a variant of the job's own makes a store do so. */
static void survey_fatigue(const Survey *survey) {
    const HebbNode *variants = hebb_find(survey->job->root, "cell.variants");
    const bool cell_tires = survey->fatigue_rate > 0;
    bool *is_store = hebb_allocate(survey->job->primitives, sizeof *is_store), warned = false;
    for (int64_t p = 0; p < survey->job->primitives; p++)
        survey->assemblies[p].tires = cell_tires;
    for (int64_t v = 0, count; v < hebb_item_count(variants); v++) {
        const HebbNode *variant = variants->children[v], *rate = hebb_find(variant, "fatigue_rate");
        const bool tires = rate ? rate->number.real > 0 : cell_tires;
        int64_t *members = list_members(survey, variant, &count);
        for (int64_t i = 0; i < count; i++) {
            survey->assemblies[members[i]].tires = tires;
            is_store[members[i]] |= hebb_int_or(variant, "from_program", false) != 0;
            if (tires && is_store[members[i]] && !warned)
                warned = warn_at(variant,
                                 "this variant makes \"%s\" tire, so the value that it stores will be lost; "
                                 "give the variant fatigue_rate = 0",
                                 name_of(survey, members[i]));
        }
        free(members);
    }
    free(is_store);
}

static void survey_ignition(const Survey *survey) {
    const HebbNode *stimuli = hebb_find(survey->job->root, "stimuli");
    for (int64_t p = 0; p < survey->job->primitives; p++)
        survey->assemblies[p].first_start = survey->assemblies[p].last_start = -1;
    for (int64_t s = 0, count; s < hebb_item_count(stimuli); s++) {
        const HebbNode *stimulus = stimuli->children[s];
        const int64_t start = hebb_get_int(stimulus, "start"), steps = hebb_get_int(stimulus, "steps");
        const int64_t reached =
            hebb_int_or(stimulus, "cells[1]", survey->cells - 1) - hebb_int_or(stimulus, "cells[0]", 0) + 1;
        int64_t *members = list_members(survey, stimulus, &count);
        for (int64_t i = 0; i < count; i++) {
            Assembly *assembly = &survey->assemblies[members[i]];
            assembly->first_start =
                assembly->first_start < 0 ? start : hebb_min(assembly->first_start, start);
            assembly->last_start = hebb_max(assembly->last_start, start + steps - 1);
            if ((double)reached * hebb_get_real(stimulus, "probability") < (double)survey->program->quorum)
                assembly->partial_start = stimulus;
        }
        free(members);
    }
    for (const HebbProgramLink *link = survey->program->links; link < hebb_program_end(survey->program);
         link++) {
        Assembly *target = &survey->assemblies[link->to];
        target->is_ignited |= link->weight > 0;
        if (!target->selection && is_written_selection(link))
            target->selection = link->statement;
    }
}

void hebb_program_warn(const HebbJob *job, const HebbProgram *program) {
    static bool (*const traps[])(const Survey *, const HebbProgramLink *) = {
        selection_leaks,         timer_stalls,     precondition_is_partial, selections_mix,
        suppression_is_priority, tie_flickers,     hand_over_deadlocks,     cycle_has_no_passes,
        command_runs_on,         precondition_dies};
    const double divisor = hebb_get_real(job->root, "cell.leak_divisor");
    const HebbNode *within = hebb_item(hebb_get(job->root, "network.weights.within.excitatory"), 0);
    const Survey survey = {
        .job = job,
        .program = program,
        .names = hebb_get(job->root, "network.names"),
        .assemblies = hebb_allocate(job->primitives, sizeof(Assembly)),
        .cells = hebb_get_int(job->root, "network.cells_per_primitive"),
        .threshold = hebb_get_fixed(job->root, "cell.threshold"),
        .fatigue_rate = hebb_get_fixed(job->root, "cell.fatigue_rate"),
        .within = hebb_to_fixed(within->number.real),
        .gain = divisor / (divisor - 1),
    };
    survey_fatigue(&survey);
    survey_ignition(&survey);
    check_margins(&survey);
    for (size_t t = 0; t < HEBB_COUNT(traps); t++)
        for (const HebbProgramLink *link = program->links; link < hebb_program_end(program); link++)
            if (traps[t](&survey, link))
                break;
    const HebbNode *counters = hebb_find(job->root, "program.counters");
    for (int64_t i = 0; i < hebb_item_count(counters); i++)
        check_commands(&survey, counters->children[i]);
    free(survey.assemblies);
}
