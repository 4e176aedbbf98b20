/* The keys of the unclamped cell and of assembly programs,
 * and the parts of a job that follow from a program. */

#include "config/model.h"
#include "models/programs/program.h"
#include "network/wiring.h"
#include "run/report.h"
#include "study/study.h"

#define UNCLAMPED .when = "cell.model=unclamped"
#define CELL UNCLAMPED, .per_primitive = true
#define NAMES(path, help)                                                                                    \
    { path, HEBB_KEY_ANY, help, .required = true }

// clang-format off
static const HebbKey keys[] = {
    {"cell.model", HEBB_KEY_CHOICE, "The fatiguing cell of assembly programs, with no clamp on activity or fatigue.", .choices = "unclamped", .extends = true},
    {"cell.threshold", HEBB_KEY_FIXED, "A cell fires if its activity less its fatigue reaches this.", "4", HEBB_RANGE(1e-6, 100), CELL},
    {"cell.leak_divisor", HEBB_KEY_REAL, "Activity is divided by this from one step to the next.", "4", HEBB_RANGE(1.000001, 1e12), CELL},
    {"cell.fatigue_rate", HEBB_KEY_FIXED, "Fatigue gained by firing.", "0.125", HEBB_RANGE(0, 100), CELL},
    {"cell.recovery_rate", HEBB_KEY_FIXED, "Fatigue lost on a step without firing.", "0.25", HEBB_RANGE(0, 100), CELL},
    {"cell.variants[].from_program", HEBB_KEY_BOOL, "Marks the variant that hebbsim writes for a program's stores. It is written anew whenever the job is read.", UNCLAMPED},
    {"stimuli[].strength", HEBB_KEY_FIXED, "What is added to a stimulated cell's activity.", "8", HEBB_SIGNED_WEIGHT, UNCLAMPED},
    {"network.wiring.rule", HEBB_KEY_CHOICE, "The wiring that `program` describes.", .choices = "program", .extends = true},
    {"program", HEBB_KEY_GROUP, "Named assemblies and their links. It sets the cell model and the network, with 20 cells in an assembly unless given, and a stimulus then defaults to every cell for one step.", UNCLAMPED, .without = "network.populations"},
    NAMES("program.assemblies", "Their names. Here and below, `\"T1..T18\"` stands for a run of names."),
    {"program.stores", HEBB_KEY_ANY, .help = "Assemblies that never tire, and so stay active until they are suppressed."},
    {"program.active_share", HEBB_KEY_FIXED, "An assembly is active when at least this share of its cells fire. Exciting links reach that many.", "0.8", HEBB_RANGE(1e-6, 1)},
    {"program.suppression_weight", HEBB_KEY_FIXED, "The weight of every suppression.", "-1", HEBB_RANGE(-HEBB_MAX_WEIGHT, -1e-6)},
    {"program.sequences", HEBB_KEY_LIST, .help = "Each stage ignites the next, one step later."},
    NAMES("program.sequences[].stages", "Two or more assemblies, in order."),
    {"program.sequences[].strict", HEBB_KEY_BOOL, "Each stage also suppresses the one before.", .fallback = "false"},
    {"program.timers", HEBB_KEY_LIST, .help = "Strict sequences with weak links, so that each hand-over takes several steps."},
    NAMES("program.timers[].stages", "Two or more assemblies, in order."),
    {"program.timers[].strength", HEBB_KEY_FIXED, "The weight, as a share of a sequence's. With the default cell, the default takes 3 steps.", "0.625", HEBB_RANGE(1e-6, 1)},
    {"program.suppressions", HEBB_KEY_LIST, .help = "Assemblies that silence others."},
    NAMES("program.suppressions[].from", "The assemblies that silence."),
    NAMES("program.suppressions[].to", "Those that each of them silences."),
    {"program.selections", HEBB_KEY_LIST, .help = "Assemblies that ignite only when several others are active."},
    NAMES("program.selections[].when", "The preconditions, all of which are needed."),
    NAMES("program.selections[].then", "The outcomes."),
    {"program.counters", HEBB_KEY_LIST, .help = "Counters that saturate at both ends. A value V gets the gates `V.up` and `V.down`."},
    NAMES("program.counters[].values", "One assembly for each value, lowest first. They become stores."),
    NAMES("program.counters[].up", "The assembly that adds one."),
    NAMES("program.counters[].down", "The assembly that takes one away."),
    {"program.loops", HEBB_KEY_LIST, .help = "Strict sequences that repeat. A loop whose first stage is A gets the assemblies `A.again` and `A.check`."},
    NAMES("program.loops[].body", "The stages of one pass, in order."),
    NAMES("program.loops[].until", "The assembly that ends the loop, if it is active at the end of a pass."),
    NAMES("program.loops[].then", "The assembly that then ignites."),
    {"trials.cases[].expect", HEBB_KEY_PRIMITIVES, "The assemblies of a program that must be active on some step.", UNCLAMPED},
    {"trials.cases[].never", HEBB_KEY_PRIMITIVES, "Those that must not.", UNCLAMPED},
};
// clang-format on

static void add_helper(HebbNode *names, const HebbNode *owner, const char *suffix) {
    hebb_node_add(names, NULL, hebb_node_new(HEBB_NODE_STRING, owner->place))->text =
        hebb_format("%s%s", owner->text, suffix);
}

/* Lists the declared assemblies and then those that counters and loops add; and the stores among them. */
static HebbStatus list_assemblies(const HebbNode *program, HebbNode *names, HebbNode *stores) {
    const HebbNode *counters = hebb_find(program, "counters"), *loops = hebb_find(program, "loops");
    HebbStatus status = hebb_assemblies_expand(hebb_find(program, "assemblies"), names);
    if (status == HEBB_OK && names->count == 0)
        return hebb_fail_at(program->place,
                            "the program has no assemblies; name them, as in assemblies = [\"A\", \"B\"];");
    if (status == HEBB_OK)
        status = hebb_assemblies_expand(hebb_find(program, "stores"), stores);
    for (int64_t c = 0; c < hebb_item_count(counters) && status == HEBB_OK; c++) {
        const int64_t lowest = stores->count;
        status = hebb_assemblies_expand(hebb_find(hebb_item(counters, c), "values"), stores);
        for (int64_t i = lowest + 1; i < stores->count; i++) {
            add_helper(names, stores->children[i - 1], HEBB_GATE_UP);
            add_helper(names, stores->children[i], HEBB_GATE_DOWN);
        }
    }
    for (int64_t i = 0; i < hebb_item_count(loops) && status == HEBB_OK; i++) {
        HebbNode *body = hebb_node_new(HEBB_NODE_LIST, loops->place);
        status = hebb_assemblies_expand(hebb_find(hebb_item(loops, i), "body"), body);
        if (body->count > 0) {
            add_helper(names, body->children[0], HEBB_LOOP_AGAIN);
            add_helper(names, body->children[0], HEBB_LOOP_CHECK);
        }
        hebb_node_free(body);
    }
    return status;
}

/* Takes over `stores`. Their variant goes first, so that the job's own can override it. */
static void write_variants(HebbNode *cell, HebbNode *stores) {
    const HebbNode *given = hebb_find(cell, "variants");
    HebbNode *variants = hebb_node_new(HEBB_NODE_LIST, given ? given->place : stores->place);
    if (stores->count > 0) {
        HebbNode *variant = hebb_add_group(variants, NULL);
        hebb_node_add(variant, "primitives", stores);
        hebb_add_int(variant, "fatigue_rate", 0);
        hebb_add_bool(variant, "from_program", true);
    } else {
        hebb_node_free(stores);
    }
    for (int64_t i = 0; i < hebb_item_count(given); i++)
        if (!hebb_int_or(hebb_item(given, i), "from_program", false))
            hebb_node_add(variants, NULL, hebb_node_copy(hebb_item(given, i)));
    if (hebb_node_add(cell, "variants", variants)->count == 0)
        hebb_node_remove(cell, "variants");
}

static HebbStatus complete(HebbNode *given) {
    const HebbNode *program = hebb_find(given, "program");
    if (!program || program->kind != HEBB_NODE_GROUP || hebb_find(given, "network.populations"))
        return HEBB_OK;
    HebbNode *cell = hebb_default_group(given, "cell"), *network = hebb_default_group(given, "network"),
             *wiring = hebb_default_group(network, "wiring"), *stimuli = hebb_find(given, "stimuli");
    if (!cell || !wiring)
        return HEBB_OK;
    const HebbNode *model = hebb_find(cell, "model"), *rule = hebb_find(wiring, "rule");
    if (model && !hebb_is(model, "", "unclamped"))
        return hebb_fail_at(program->place,
                            "program belongs to cell.model = \"unclamped\"; remove it, or choose that");
    if (rule && !hebb_is(rule, "", "program"))
        return hebb_fail_at(rule->place, "a program makes its own wiring; remove network.wiring, and use "
                                         "network.projections for any further links");
    hebb_add_string(cell, "model", "unclamped");
    hebb_add_string(wiring, "rule", "program");
    hebb_default_int(network, "cells_per_primitive", 20);
    hebb_default_int(network, "excitatory_share", 1);
    for (int64_t i = 0; i < hebb_item_count(stimuli); i++) {
        HebbNode *stimulus = stimuli->kind == HEBB_NODE_LIST ? stimuli->children[i] : stimuli;
        hebb_default_int(stimulus, "steps", 1);
        hebb_default_int(stimulus, "probability", 1);
    }
    HebbNode *names = hebb_node_add(network, "names", hebb_node_new(HEBB_NODE_LIST, program->place));
    HebbNode *stores = hebb_node_new(HEBB_NODE_LIST, program->place);
    const HebbStatus status = list_assemblies(program, names, stores);
    write_variants(cell, stores);
    if (status == HEBB_OK && hebb_int_or(network, "primitives", names->count) != names->count)
        hebb_warn("network.primitives follows from the program, so it becomes %s",
                  hebb_show_count(names->count).text);
    hebb_add_int(network, "primitives", names->count)->place = program->place;
    return status;
}

HEBB_DECLARE_PER_ISA(HebbCellModel, hebb_cell_unclamped);
extern const HebbWiringRule hebb_wiring_program;
extern const HebbStudy hebb_study_program;
extern const HebbModel hebb_model_flif;
extern const HebbReportPart hebb_timeline;

const HebbModel hebb_model_programs = {
    .name = "programs",
    .builds_on = &hebb_model_flif,
    .keys = {"Assembly programs", keys, HEBB_COUNT(keys), complete},
    .cells = {HEBB_EACH_ISA(hebb_cell_unclamped)},
    .wiring_rules = {&hebb_wiring_program},
    .studies = {&hebb_study_program},
    .report = &hebb_timeline,
};
