#include "models/flif/cases.h"

#include <inttypes.h>
#include <string.h>

#include "base/fixed.h"

enum { TRIES = 2000 };

typedef struct {
    const HebbLayout *layout;
    HebbPlace place;
    HebbRandom random;
    int64_t *members, *others; /* room for a compound each */
    HebbCase *drawn;
} Drawing;

static HebbRanges *add_alternative(HebbCase *drawn) {
    drawn->alternatives =
        hebb_reallocate(drawn->alternatives, drawn->alternative_count + 1, sizeof(HebbRanges));
    return memset(&drawn->alternatives[drawn->alternative_count++], 0, sizeof(HebbRanges));
}

/* `count` of 0 means all but one. */
static HebbStatus draw_members(Drawing *drawing, int64_t count, bool expects_compound) {
    const HebbLayout *layout = drawing->layout;
    if (layout->compounds == 0 || count > layout->max_members)
        return hebb_fail_at(drawing->place,
                            "this case names no valid primitives: no compound has %" PRId64
                            " members; add compounds or a layout",
                            hebb_max(count, 2));
    int64_t size = 0;
    while (size < hebb_max(count, 1))
        size = layout->rule->compound(layout, hebb_random_below(&drawing->random, layout->compounds),
                                      drawing->members);
    hebb_random_shuffle(&drawing->random, drawing->members, size);
    hebb_ranges_add_each(&drawing->drawn->stimulated, drawing->members, count > 0 ? count : size - 1);
    if (expects_compound)
        hebb_ranges_add_each(add_alternative(drawing->drawn), drawing->members, size);
    return HEBB_OK;
}

static HebbStatus draw_unrelated_pair(Drawing *drawing) {
    const HebbLayout *layout = drawing->layout;
    const double primitives = (double)layout->primitives;
    if (layout->related_pairs >= primitives * (primitives - 1))
        return hebb_fail_at(drawing->place,
                            "this case names no valid primitives: situation 3 needs two that are unrelated");
    int64_t pair[2] = {0, 0};
    while (hebb_layout_relation(layout, pair[0], pair[1]) != HEBB_UNRELATED)
        for (int i = 0; i < 2; i++)
            pair[i] = hebb_random_below(&drawing->random, layout->primitives);
    hebb_ranges_add_each(&drawing->drawn->stimulated, pair, 2);
    for (int i = 0; i < 3; i++)
        hebb_ranges_add_each(add_alternative(drawing->drawn), pair + i, i < 2);
    return HEBB_OK;
}

/* Stimulates compounds `a` and `b` if they share a primitive. */
static bool try_rivals(Drawing *drawing, int64_t a, int64_t b) {
    const HebbLayout *layout = drawing->layout;
    if (a == b)
        return false;
    const int64_t size =
                      hebb_sort_unique(drawing->members, layout->rule->compound(layout, a, drawing->members)),
                  other_size = layout->rule->compound(layout, b, drawing->others);
    bool shares = false;
    for (int64_t i = 0; i < other_size && !shares; i++)
        shares =
            bsearch(&drawing->others[i], drawing->members, (size_t)size, sizeof(int64_t), hebb_compare_int64);
    if (!shares)
        return false;
    hebb_ranges_add_each(add_alternative(drawing->drawn), drawing->members, size);
    hebb_ranges_add_each(add_alternative(drawing->drawn), drawing->others, other_size);
    hebb_ranges_add_each(&drawing->drawn->stimulated, drawing->members, size);
    hebb_ranges_add_each(&drawing->drawn->stimulated, drawing->others, other_size);
    return true;
}

/* From a random compound on, looks for one with a rival: first among random compounds, then among all in
 * turn. */
static HebbStatus draw_rivals(Drawing *drawing) {
    const int64_t compounds = drawing->layout->compounds,
                  start = hebb_random_below(&drawing->random, compounds);
    for (int64_t i = 0; i < compounds; i++) {
        const int64_t a = (start + i) % compounds;
        for (int j = 0; j < TRIES; j++)
            if (try_rivals(drawing, a, hebb_random_below(&drawing->random, compounds)))
                return HEBB_OK;
        for (int64_t j = 1; j < compounds; j++)
            if (try_rivals(drawing, a, (a + j) % compounds))
                return HEBB_OK;
    }
    return hebb_fail_at(
        drawing->place,
        "this case names no valid primitives: situation 4 needs two compounds that share one");
}

static HebbStatus draw_situation(Drawing *drawing, int64_t situation) {
    if (situation == 2)
        return draw_members(drawing, 0, true);
    if (situation == 3)
        return draw_unrelated_pair(drawing);
    if (situation == 4)
        return draw_rivals(drawing);
    hebb_ranges_add_each(&drawing->drawn->stimulated,
                         (int64_t[]){hebb_random_below(&drawing->random, drawing->layout->primitives)}, 1);
    hebb_ranges_unite(add_alternative(drawing->drawn), &drawing->drawn->stimulated);
    return HEBB_OK;
}

HebbStatus hebb_case_read(const HebbCondition *condition, HebbCaseRules *rules) {
    const HebbNode *given = condition->given, *stimulate = hebb_find(given, "stimulate"),
                   *expect = hebb_find(given, "expect"), *one_of = hebb_find(given, "one_of");
    *rules =
        (HebbCaseRules){&condition->setup.plan.network.layout,
                        given->place,
                        hebb_int_or(given, "members", 0),
                        hebb_int_or(given, "situation", 0),
                        hebb_is(given, "expect", "compound"),
                        .expects_stimulated = !one_of && (!expect || hebb_is(given, "expect", "stimulated"))};
    const int sources = !!stimulate + (rules->members > 0) + (rules->situation > 0);
    if (sources > 1 || (rules->situation > 0 && (expect || one_of)))
        return hebb_fail_at(
            given->place,
            "give a case just one of stimulate, members and situation, and a situation no expect or one_of");
    HebbStatus status = hebb_job_select(condition->job, stimulate, &rules->listed.stimulated);
    if (status != HEBB_OK)
        return status;
    if (stimulate && rules->listed.stimulated.count == 0)
        return hebb_fail_at(stimulate->place,
                            "this case names no primitives to stimulate; list at least one");
    if (expect && one_of)
        return hebb_fail_at(given->place, "this case has both expect and one_of; keep one");
    if (one_of && hebb_item_count(one_of) == 0)
        return hebb_fail_at(one_of->place, "one_of is empty; list the sets of primitives that may persist");
    if (expect && rules->expects_compound && rules->members == 0)
        return hebb_fail_at(expect->place,
                            "expect = \"compound\" needs members; otherwise list the primitives");
    if (rules->expects_stimulated && sources == 0)
        return hebb_fail_at(given->place,
                            "this case names no primitives; give it stimulate, members, situation or expect");
    if (expect && !rules->expects_compound && !rules->expects_stimulated)
        status = hebb_job_select(condition->job, expect, add_alternative(&rules->listed));
    for (int64_t i = 0; i < hebb_item_count(one_of) && status == HEBB_OK; i++)
        status = hebb_job_select(condition->job, hebb_item(one_of, i), add_alternative(&rules->listed));
    return status;
}

HebbStatus hebb_case_draw(const HebbCaseRules *rules, uint64_t seed, HebbCase *drawn) {
    const HebbLayout *layout = rules->layout;
    int64_t *members = hebb_allocate(2 * layout->max_members, sizeof *members);
    Drawing drawing = {layout,
                       rules->place,
                       hebb_random(seed, HEBB_PURPOSE('c', 'a', 's', 'e'), 0, 0),
                       members,
                       members + layout->max_members,
                       drawn};
    *drawn = (HebbCase){0};
    hebb_ranges_unite(&drawn->stimulated, &rules->listed.stimulated);
    const HebbStatus status = rules->situation > 0 ? draw_situation(&drawing, rules->situation)
                              : rules->members > 0
                                  ? draw_members(&drawing, rules->members, rules->expects_compound)
                                  : HEBB_OK;
    if (rules->expects_stimulated && rules->situation == 0)
        hebb_ranges_unite(add_alternative(drawn), &drawn->stimulated);
    for (int64_t i = 0; i < rules->listed.alternative_count; i++)
        hebb_ranges_unite(add_alternative(drawn), &rules->listed.alternatives[i]);
    free(members);
    return status;
}

void hebb_case_free(HebbCase *drawn) {
    for (int64_t i = 0; i < drawn->alternative_count; i++)
        hebb_ranges_free(&drawn->alternatives[i]);
    free(drawn->alternatives);
    hebb_ranges_free(&drawn->stimulated);
}

HebbStimulus hebb_case_stimulus(const HebbSchedule *schedule) {
    for (int64_t i = 0; i < schedule->stimulus_count; i++)
        if (schedule->stimuli[i].id == 0)
            return schedule->stimuli[i];
    return (HebbStimulus){
        .steps = {.first = 0, .end = 10}, .probability = 0.4, .strength = HEBB_ONE, .redraw = true};
}

const char *hebb_diagnose_cues(int64_t cues, int64_t died, int64_t extraneous) {
    if (2 * hebb_max(died, extraneous) <= cues)
        return NULL;
    return died > extraneous ? "dying" : "running away";
}
