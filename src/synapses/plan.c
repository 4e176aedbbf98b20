#include "synapses/plan.h"

#include <string.h>
#include <strings.h>

#include "config/model.h"

static const HebbLearningRule *find_rule(const char *name, HebbIsa isa) {
    HEBB_FOR_OFFERED (model, i, learning_rules)
        if (strcmp((*model)->learning_rules[i][isa]->name, name) == 0)
            return (*model)->learning_rules[i][isa];
    hebb_fatal("internal error: no model offers the learning rule \"%s\"", name);
}

static HebbStatus read_learning_classes(HebbLearning *learning, const HebbNode *classes) {
    for (int64_t i = 0; i < hebb_item_count(classes); i++) {
        const HebbNode *item = hebb_item(classes, i);
        HebbClass c = HEBB_WITHIN;
        while (c < HEBB_PROJECTED && !(item->text && strcasecmp(item->text, hebb_class_name(c)) == 0))
            c++;
        if (c == HEBB_PROJECTED)
            return hebb_fail_at(item->place,
                                "learning.classes must list \"within\", \"related\" or \"unrelated\"");
        learning->classes[c] = true;
    }
    return HEBB_OK;
}

static HebbStatus read_set(const HebbNode *given, HebbIsa isa, HebbSetLearning *set) {
    if (!set->rule || !set->rule->configure)
        return HEBB_OK;
    if (find_rule(hebb_get_string(given, "rule"), isa)->configure != set->rule->configure)
        return hebb_fail_at(
            given->place,
            "a projection learns by \"%s\", which has keys of its own; make that learning.rule too",
            set->rule->name);
    return set->rule->configure(given, set->parameters = hebb_allocate(1, set->rule->parameter_bytes));
}

static HebbStatus read_learning(HebbSynapsePlan *plan) {
    const HebbNetwork *network = plan->network;
    const HebbNode *given = hebb_find(network->job->root, "learning");
    HebbLearning *learning = &plan->learning;
    learning->sets = hebb_allocate(network->set_count, sizeof *learning->sets);
    bool waits = false;
    for (int set = HEBB_SET_LEARNING; set < network->set_count; set++) {
        learning->sets[set].rule =
            network->sets[set].rule ? find_rule(network->sets[set].rule, plan->isa) : NULL;
        waits |= network->sets[set].rule && !network->sets[set].learning;
    }
    if (!given && !network->job->start_from.path && waits)
        hebb_warn(
            "a projection has a learning rule, but it will not learn until the job has a \"learning\" group");
    if (!given)
        return HEBB_OK;
    if (!network->job->has_populations) /* which have no wiring */
        learning->sets[HEBB_SET_WIRING].rule = find_rule(hebb_get_string(given, "rule"), plan->isa);
    learning->rate = hebb_get_fixed(given, "rate");
    hebb_periods_read(hebb_find(given, "periods"), &learning->steps);
    HebbStatus status = read_learning_classes(learning, hebb_get(given, "classes"));
    if (network->columns > 0)
        learning->classes[HEBB_RELATED] = learning->classes[HEBB_UNRELATED] = learning->classes[HEBB_WITHIN];
    for (int set = 0; set < network->set_count && status == HEBB_OK; set++)
        if (!network->sets[set].learning)
            status = read_set(given, plan->isa, &learning->sets[set]);
    return status;
}

static void find_effects(HebbSynapsePlan *plan) {
    for (HebbClass c = HEBB_WITHIN; c < HEBB_PROJECTED; c++) {
        const bool learns = hebb_learns(plan) && plan->learning.classes[c];
        for (int sign = 0; sign < 2 && plan->network->chances[c].probability > 0; sign++) {
            const HebbWeight weight = plan->network->weights[c][sign];
            const bool acts = weight.low != 0 || weight.high != 0 || learns;
            plan->acts[c] |= acts;
            plan->wakes[c][sign] =
                acts && (sign == 0 || !plan->floored || (learns && !hebb_wiring_learns_by_receiver(plan)));
        }
    }
}

HebbStatus hebb_synapse_plan_read(HebbSynapsePlan *plan) {
    HEBB_FOR_OFFERED (model, i, pathways)
        if (!plan->pathway && (*model)->pathways[i]->applies(plan->network->job))
            plan->pathway = (*model)->pathways[i];
    HebbFaults faults = {0};
    hebb_faults_add(&faults, read_learning(plan));
    if (plan->pathway && plan->pathway->prepare)
        hebb_faults_add(&faults, plan->pathway->prepare(plan));
    find_effects(plan);
    return hebb_faults_finish(&faults);
}

void hebb_synapse_plan_free(HebbSynapsePlan *plan) {
    for (int set = 0; plan->learning.sets && set < plan->network->set_count; set++)
        free(plan->learning.sets[set].parameters);
    for (int set = 0; plan->sets && set < plan->network->set_count; set++)
        hebb_ranges_free(&plan->sets[set].steps);
    free(plan->sets);
    free(plan->inputs);
    free(plan->learning.sets);
    free(plan->pathway_parameters);
    hebb_ranges_free(&plan->learning.steps);
}
