#include "models/circuit/cells.h"

#include <string.h>

#include "base/memory.h"
#include "config/json.h"
#include "config/keys.h"
#include "config/type_table.h"

enum { DELTA = 1, CURRENT = 2, CONDUCTANCE = 4, ANY = 7 };

static const struct {
    const char *name, *model;
    int kind;
    double weight_scale; /* from mV, pA or nS */
} nest_models[] = {{"iaf_psc_delta", "IF_curr_delta", DELTA, 1},
                   {"iaf_psc_exp", "IF_curr_exp", CURRENT, 1e-3},
                   {"iaf_psc_alpha", "IF_curr_alpha", CURRENT, 1e-3},
                   {"iaf_cond_exp", "IF_cond_exp", CONDUCTANCE, 1e-3},
                   {"iaf_cond_alpha", "IF_cond_alpha", CONDUCTANCE, 1e-3}};

/* With NEST's defaults, which are not PyNN's, and how many of NEST's units make one of PyNN's. */
static const struct {
    const char *name, *key;
    int kinds;
    double fallback, per_unit;
} nest_parameters[] = {{"C_m", "cm", ANY, 250, 1000},
                       {"tau_m", "tau_m", DELTA | CURRENT, 10, 1},
                       {"t_ref", "tau_refrac", ANY, 2, 1},
                       {"E_L", "v_rest", ANY, -70, 1},
                       {"V_m", "v_init", ANY, -70, 1},
                       {"V_th", "v_thresh", ANY, -55, 1},
                       {"V_reset", "v_reset", DELTA | CURRENT, -70, 1},
                       {"V_reset", "v_reset", CONDUCTANCE, -60, 1},
                       {"I_e", "i_offset", ANY, 0, 1000},
                       {"tau_syn_ex", "tau_syn_E", CURRENT, 2, 1},
                       {"tau_syn_ex", "tau_syn_E", CONDUCTANCE, 0.2, 1},
                       {"tau_syn_in", "tau_syn_I", CURRENT | CONDUCTANCE, 2, 1},
                       {"E_ex", "e_rev_E", CONDUCTANCE, 0, 1},
                       {"E_in", "e_rev_I", CONDUCTANCE, -85, 1}};
#define NEST_LEAK 16.6667 /* g_L, in nS */

/* Takes the parameter out, so that what is left at the end has not been used. */
static double take(HebbNode *parameters, const char *name, double fallback) {
    const double value = hebb_real_or(parameters, name, fallback);
    hebb_node_remove(parameters, name);
    return value;
}

static bool translate_nest(const char *name, HebbNode *parameters, HebbCircuitCell *result) {
    size_t m = 0;
    while (m < HEBB_COUNT(nest_models) && strcmp(nest_models[m].name, name) != 0)
        m++;
    if (m == HEBB_COUNT(nest_models))
        return false;
    hebb_add_string(result->cell, "model", nest_models[m].model);
    result->weight_scale = nest_models[m].weight_scale;
    if (nest_models[m].kind == CONDUCTANCE)
        hebb_add_real(result->cell, "tau_m",
                      hebb_real_or(parameters, "C_m", nest_parameters->fallback) /
                          take(parameters, "g_L", NEST_LEAK));
    for (size_t i = 0; i < HEBB_COUNT(nest_parameters); i++)
        if (nest_parameters[i].kinds & nest_models[m].kind)
            hebb_add_real(result->cell, nest_parameters[i].key,
                          take(parameters, nest_parameters[i].name, nest_parameters[i].fallback) /
                              nest_parameters[i].per_unit);
    return true;
}

static bool has_word(const char *words, const char *word) {
    for (size_t length; *words; words += length + (words[length] == ' ')) {
        length = strcspn(words, " ");
        if (length == strlen(word) && strncmp(words, word, length) == 0)
            return true;
    }
    return false;
}

/* An export gives a parameter that is drawn as NAME_low and NAME_high. */
static void take_own(HebbNode *parameters, const char *name, HebbNode *cell) {
    char *low = hebb_format("%s_low", name), *high = hebb_format("%s_high", name);
    if (hebb_member(parameters, name)) {
        hebb_add_real(cell, name, take(parameters, name, 0));
    } else if (hebb_member(parameters, low) && hebb_member(parameters, high)) {
        HebbNode *range = hebb_add_list(cell, name);
        hebb_add_real(range, NULL, take(parameters, low, 0));
        hebb_add_real(range, NULL, take(parameters, high, 0));
    }
    free(high);
    free(low);
}

/* PyNN's names are hebbsim's own. */
static bool translate_own(const char *model, HebbNode *parameters, HebbNode *cell) {
    if (!has_word(hebb_key_find("cell.model")->choices, model))
        return false;
    hebb_add_string(cell, "model", model);
    int64_t count;
    for (const HebbKey *keys = hebb_key_table(&count), *key = keys; key < keys + count; key++) {
        if (strncmp(key->path, "cell.", strlen("cell.")) != 0 || !key->when ||
            !has_word(strchr(key->when, '=') + 1, model))
            continue;
        take_own(parameters, key->path + strlen("cell."), cell);
    }
    return true;
}

static void overlay_numbers(HebbNode *parameters, const HebbNode *group) {
    for (int64_t i = 0; i < group->count; i++)
        if (group->children[i]->kind == HEBB_NODE_NUMBER &&
            strcmp(group->children[i]->name, "node_type_id") != 0)
            hebb_add_real(parameters, group->children[i]->name, group->children[i]->number.real);
}

/* Those of the type's JSON file, then of its row, then the node's own. */
static HebbStatus gather_parameters(const HebbNode *type, const HebbNode *own, const char *models,
                                    HebbNode *parameters) {
    const HebbNode *name = hebb_type_property(type, "dynamics_params");
    if (name && name->text) {
        if (!models)
            return hebb_fail_at(type->place,
                                "this type's parameters are in \"%.60s\"; give its folder in the circuit "
                                "config, as components.point_neuron_models_dir",
                                name->text);
        char *path = hebb_format("%s/%s", models, name->text);
        HebbNode *file;
        const HebbStatus status = hebb_json_read_file(path, &file);
        free(path);
        if (status != HEBB_OK)
            return status;
        overlay_numbers(parameters, file);
        hebb_node_free(file);
    }
    overlay_numbers(parameters, type);
    overlay_numbers(parameters, own);
    return HEBB_OK;
}

HebbStatus hebb_circuit_cell(const HebbNode *type, const HebbNode *own, const char *models,
                             HebbNameSet *left_out, HebbCircuitCell *result) {
    const HebbNode *template = hebb_type_property(type, "model_template");
    const char *written = template && template->text ? template->text : "", *colon = strchr(written, ':'),
               *name = colon ? colon + 1 : written;
    HebbNode *parameters = hebb_node_new(HEBB_NODE_GROUP, type->place);
    *result = (HebbCircuitCell){hebb_node_new(HEBB_NODE_GROUP, type->place), 1};
    HebbStatus status = gather_parameters(type, own, models, parameters);
    if (hebb_is(type, "model_type", "virtual"))
        hebb_add_string(result->cell, "model", "source");
    else if (status == HEBB_OK && !translate_nest(name, parameters, result) &&
             !translate_own(name, parameters, result->cell))
        status = hebb_fail_at(type->place,
                              "hebbsim has no cell like the model_template \"%.60s\"; list this population "
                              "in network.populations, with its name and a cell",
                              written);
    for (int64_t i = 0; i < parameters->count; i++)
        hebb_names_add(left_out, parameters->children[i]->name, type->place);
    hebb_node_free(parameters);
    return status;
}
