/* Integrate-and-fire cells and spike-timing plasticity, with the names, units and defaults of PyNN. */
#include "config/model.h"

#include "engine/cell_model.h"
#include "models/lif/study_rates.h"
#include "synapses/learning_rule.h"

#define LEAKY "IF_curr_delta IF_curr_exp IF_curr_alpha IF_cond_exp IF_cond_alpha"
#define ADAPTIVE "EIF_cond_exp_isfa_ista EIF_cond_alpha_isfa_ista"
#define NEURONS LEAKY " " ADAPTIVE " Izhikevich"

#define OF(models)                                                                                           \
    .when = "cell.model=" models, .per_primitive = true, .or_group = true, .like = "cell.PARAMETER"
#define POSITIVE HEBB_RANGE(1e-15, 1e12)
#define TIME_CONSTANT HEBB_RANGE(1e-6, 1e12)
#define SIZE HEBB_RANGE(0, 1e12)
#define SIGNED HEBB_RANGE(-1e12, 1e12)

#define LEARNING "network.projections[].learning"
#define STDP .when = ".rule=stdp"
#define INHIBITORY .when = ".rule=inhibitory"

// clang-format off
static const HebbKey keys[] = {
    {"cell.model", HEBB_KEY_CHOICE, "PyNN's standard cells, and `source`, which only relays stimuli. A stimulus with no weight or current makes a cell fire, unless it is refractory.", .choices = NEURONS " source", .extends = true},
    {"cell.PARAMETER.each", HEBB_KEY_ANY, "In place of a number for any parameter below: a list with a value for each cell of the population.", .required = true},
    {"cell.per_cell", HEBB_KEY_BOOL, "Hold every parameter for each cell even if all are equal, so that a program can set them one by one.", "false", .when = "cell.model=" NEURONS},
    {"cell.cm", HEBB_KEY_DRAWN, "The capacitance, in nF.", "1", POSITIVE, OF(LEAKY)},
    {"cell.tau_m", HEBB_KEY_DRAWN, "The membrane's time constant, in ms.", "20", TIME_CONSTANT, OF(LEAKY)},
    {"cell.v_rest", HEBB_KEY_DRAWN, "The resting potential, in mV.", "-65", SIGNED, OF(LEAKY)},
    {"cell.v_thresh", HEBB_KEY_DRAWN, "A cell fires when v reaches this.", "-50", SIGNED, OF(LEAKY)},
    {"cell.v_reset", HEBB_KEY_DRAWN, "Where v goes after a spike.", "-65", SIGNED, OF(LEAKY)},
    {"cell.tau_refrac", HEBB_KEY_DRAWN, "How long it stays there, in ms.", "0.1", SIZE, OF(LEAKY " " ADAPTIVE)},
    {"cell.v_init", HEBB_KEY_DRAWN, "v on step 0; `v_rest` if left out.", SIGNED, OF(LEAKY " " ADAPTIVE)},
    {"cell.i_offset", HEBB_KEY_DRAWN, "A constant current, in nA.", "0", SIGNED, OF(NEURONS)},
    {"cell.tau_syn_E", HEBB_KEY_DRAWN, "The time constant of excitatory input, in ms.", "5", TIME_CONSTANT, OF("IF_curr_exp IF_cond_exp " ADAPTIVE)},
    {"cell.tau_syn_E", HEBB_KEY_DRAWN, "The same.", "0.5", TIME_CONSTANT, OF("IF_curr_alpha")},
    {"cell.tau_syn_E", HEBB_KEY_DRAWN, "The same.", "0.3", TIME_CONSTANT, OF("IF_cond_alpha")},
    {"cell.tau_syn_I", HEBB_KEY_DRAWN, "That of inhibitory input.", "5", TIME_CONSTANT, OF("IF_curr_exp IF_cond_exp " ADAPTIVE)},
    {"cell.tau_syn_I", HEBB_KEY_DRAWN, "The same.", "0.5", TIME_CONSTANT, OF("IF_curr_alpha IF_cond_alpha")},
    {"cell.e_rev_E", HEBB_KEY_DRAWN, "The reversal potential of excitatory input, in mV.", "0", SIGNED, OF("IF_cond_exp IF_cond_alpha " ADAPTIVE)},
    {"cell.e_rev_I", HEBB_KEY_DRAWN, "That of inhibitory input.", "-70", SIGNED, OF("IF_cond_exp IF_cond_alpha")},
    {"cell.e_rev_I", HEBB_KEY_DRAWN, "The same.", "-80", SIGNED, OF(ADAPTIVE)},
    {"cell.cm", HEBB_KEY_DRAWN, "The capacitance, in nF.", "0.281", POSITIVE, OF(ADAPTIVE)},
    {"cell.tau_m", HEBB_KEY_DRAWN, "The membrane's time constant, in ms.", "9.3667", TIME_CONSTANT, OF(ADAPTIVE)},
    {"cell.v_rest", HEBB_KEY_DRAWN, "The resting potential, in mV.", "-70.6", SIGNED, OF(ADAPTIVE)},
    {"cell.v_thresh", HEBB_KEY_DRAWN, "Where the upswing sets in.", "-50.4", SIGNED, OF(ADAPTIVE)},
    {"cell.delta_T", HEBB_KEY_DRAWN, "Its width, in mV. With 0, a cell fires at `v_thresh`.", "2", SIZE, OF(ADAPTIVE)},
    {"cell.v_spike", HEBB_KEY_DRAWN, "A cell fires when v reaches this.", "-40", SIGNED, OF(ADAPTIVE)},
    {"cell.v_reset", HEBB_KEY_DRAWN, "Where v goes after a spike.", "-70.6", SIGNED, OF(ADAPTIVE)},
    {"cell.tau_w", HEBB_KEY_DRAWN, "The time constant of the adaptation current w, in ms.", "144", TIME_CONSTANT, OF(ADAPTIVE)},
    {"cell.a", HEBB_KEY_DRAWN, "How w follows v, in nS.", "4", SIGNED, OF(ADAPTIVE)},
    {"cell.b", HEBB_KEY_DRAWN, "What a spike adds to w, in nA.", "0.0805", SIGNED, OF(ADAPTIVE)},
    {"cell.w_init", HEBB_KEY_DRAWN, "w on step 0.", "0", SIGNED, OF(ADAPTIVE)},
    {"cell.a", HEBB_KEY_DRAWN, "The rate of the recovery variable u, per ms.", "0.02", SIGNED, OF("Izhikevich")},
    {"cell.b", HEBB_KEY_DRAWN, "How u follows v.", "0.2", SIGNED, OF("Izhikevich")},
    {"cell.c", HEBB_KEY_DRAWN, "Where v goes after it has reached 30 mV.", "-65", SIGNED, OF("Izhikevich")},
    {"cell.d", HEBB_KEY_DRAWN, "What a spike adds to u.", "2", SIGNED, OF("Izhikevich")},
    {"cell.v_init", HEBB_KEY_DRAWN, "v on step 0.", "-70", SIGNED, OF("Izhikevich")},
    {"cell.u_init", HEBB_KEY_DRAWN, "u on step 0.", "-14", SIGNED, OF("Izhikevich")},
    {LEARNING ".rule", HEBB_KEY_CHOICE, "Pair STDP, or the inhibitory rule of Vogels et al.", .choices = "stdp inhibitory", .extends = true},
    {LEARNING ".tau_plus", HEBB_KEY_REAL, "The time constant of the sender's trace, in ms.", "20", TIME_CONSTANT, STDP},
    {LEARNING ".tau_minus", HEBB_KEY_REAL, "That of the receiver's.", "20", TIME_CONSTANT, STDP},
    {LEARNING ".A_plus", HEBB_KEY_REAL, "The receiver's spike adds this times `w_max` times the sender's trace.", "0.01", HEBB_RANGE(-1000, 1000), STDP},
    {LEARNING ".A_minus", HEBB_KEY_REAL, "The sender's spike takes away this times `w_max` times the receiver's trace.", "0.01", HEBB_RANGE(-1000, 1000), STDP},
    {LEARNING ".weight_dependence", HEBB_KEY_CHOICE, "The multiplicative form has, in place of `w_max`, the distance to the bound that the weight moves towards.", "\"additive\"", .choices = "additive multiplicative", STDP},
    {LEARNING ".mu_plus", HEBB_KEY_REAL, "For rises alone: 0 is additive, 1 is multiplicative, and others are Gütig's power law.", HEBB_RANGE(0, 10), STDP},
    {LEARNING ".mu_minus", HEBB_KEY_REAL, "The same for falls.", HEBB_RANGE(0, 10), STDP},
    {LEARNING ".receiver_delay_ms", HEBB_KEY_REAL, "How late a receiver's spike counts; at once if left out. A sender's counts when it arrives, so twice `delay_ms` makes the whole delay dendritic.", HEBB_RANGE(0, 1e6), STDP},
    {LEARNING ".tau_ms", HEBB_KEY_REAL, "The time constant of both traces.", "20", TIME_CONSTANT, INHIBITORY},
    {LEARNING ".alpha", HEBB_KEY_REAL, "Twice `tau_ms` times the wanted spikes in a ms.", "0.12", HEBB_RANGE(0, 1e6), INHIBITORY},
    {LEARNING ".rate", HEBB_KEY_REAL, "The change of a weight for a trace of 1.", "0.00001", HEBB_RANGE(0, HEBB_MAX_WEIGHT), INHIBITORY},
    {LEARNING ".w_min", HEBB_KEY_REAL, "The least size of a weight.", "0", HEBB_RANGE(0, HEBB_MAX_WEIGHT), .when = ".rule=stdp inhibitory"},
    {LEARNING ".w_max", HEBB_KEY_REAL, "The greatest.", "1", HEBB_RANGE(1e-8, HEBB_MAX_WEIGHT), .when = ".rule=stdp inhibitory"},
    {"trials.rates", HEBB_KEY_LIST, .help = "The firing rates that a trial measures, at most 8. For these cells the default is that of each population."},
    {"trials.rates[].primitives", HEBB_KEY_PRIMITIVES, "Whose cells count.", .required = true},
    {"trials.rates[].start", HEBB_KEY_INT, "The first step that counts.", "0", HEBB_RANGE(0, HEBB_MAX_STEPS)},
    {"trials.rates[].steps", HEBB_KEY_INT, "How many do; all the rest if left out.", HEBB_RANGE(1, HEBB_MAX_STEPS)},
    {"trials.rates[].start_ms", HEBB_KEY_REAL, "In place of `start`.", HEBB_RANGE(0, 1e13), .in_steps = "start"},
    {"trials.rates[].duration_ms", HEBB_KEY_REAL, "In place of `steps`.", HEBB_RANGE(0, 1e13), .in_steps = "steps"},
    {"trials.rates[].hz", HEBB_KEY_DRAWN, "The wanted rate. A trial succeeds if all are within their ranges, and the search lowers the squares of the misses.", HEBB_RANGE(0, 1e9)},
};
// clang-format on

static bool has_own_cells(const HebbNode *given, const HebbNode *population) {
    const HebbNode *holder = hebb_find(population, "cell") ? population : given,
                   *model = hebb_find(holder, "cell.model");
    return model && model->text && hebb_holds(holder, NULL, "cell.model=" NEURONS);
}

/* Trials of these cells measure the rate of each population, unless the job says what else they should do. */
static HebbStatus complete(HebbNode *given) {
    HebbNode *trials = hebb_find(given, "trials");
    const HebbNode *populations = hebb_find(given, "network.populations");
    if (!trials || trials->kind != HEBB_NODE_GROUP || hebb_find(trials, "rates") ||
        hebb_find(trials, "timing"))
        return HEBB_OK;
    bool has_any = false;
    for (int64_t i = 0; i < hebb_item_count(populations); i++)
        has_any |= has_own_cells(given, hebb_item(populations, i));
    HebbNode *rates = has_any ? hebb_add_list(trials, "rates") : NULL;
    for (int64_t i = 0; rates && i < hebb_min(hebb_item_count(populations), HEBB_LIF_MOST_RATES); i++) {
        const HebbNode *name = hebb_find(hebb_item(populations, i), "name");
        if (name)
            hebb_node_add(hebb_add_group(rates, NULL), "primitives", hebb_node_copy(name));
    }
    return HEBB_OK;
}

HEBB_DECLARE_PER_ISA(HebbCellModel, hebb_cell_curr_delta);
HEBB_DECLARE_PER_ISA(HebbCellModel, hebb_cell_curr_exp);
HEBB_DECLARE_PER_ISA(HebbCellModel, hebb_cell_curr_alpha);
HEBB_DECLARE_PER_ISA(HebbCellModel, hebb_cell_cond_exp);
HEBB_DECLARE_PER_ISA(HebbCellModel, hebb_cell_cond_alpha);
HEBB_DECLARE_PER_ISA(HebbCellModel, hebb_cell_adaptive_exp);
HEBB_DECLARE_PER_ISA(HebbCellModel, hebb_cell_adaptive_alpha);
HEBB_DECLARE_PER_ISA(HebbCellModel, hebb_cell_izhikevich);
HEBB_DECLARE_PER_ISA(HebbCellModel, hebb_cell_source);
HEBB_DECLARE_PER_ISA(HebbLearningRule, hebb_learning_stdp);
HEBB_DECLARE_PER_ISA(HebbLearningRule, hebb_learning_inhibitory);

const HebbModel hebb_model_lif = {
    .name = "lif",
    .keys = {"Integrate-and-fire cells", keys, HEBB_COUNT(keys), complete},
    .cells = {HEBB_EACH_ISA(hebb_cell_curr_delta), HEBB_EACH_ISA(hebb_cell_curr_exp),
              HEBB_EACH_ISA(hebb_cell_curr_alpha), HEBB_EACH_ISA(hebb_cell_cond_exp),
              HEBB_EACH_ISA(hebb_cell_cond_alpha), HEBB_EACH_ISA(hebb_cell_adaptive_exp),
              HEBB_EACH_ISA(hebb_cell_adaptive_alpha), HEBB_EACH_ISA(hebb_cell_izhikevich),
              HEBB_EACH_ISA(hebb_cell_source)},
    .learning_rules = {HEBB_EACH_ISA(hebb_learning_stdp), HEBB_EACH_ISA(hebb_learning_inhibitory)},
    .studies = {&hebb_study_rates},
};
