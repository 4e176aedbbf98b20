#include "models/lif/parameters.h"

#include <math.h>
#include <stddef.h>
#include <string.h>

#include "base/bits.h"
#include "base/elementary.h"
#include "base/random.h"
#include "config/keys.h"
#include "models/lif/units.h"
#include "network/network.h"

#define AT(member) offsetof(HebbLifValues, member)

/* A draw depends on its row, so new rows go last. */
static const struct {
    const char *name;
    size_t offset;
    bool is_initial;
} rows[HEBB_LIF_PARAMETERS] = {
    {"v_init", AT(v_init), true},
    {"w_init", AT(adaptation_init), true},
    {"u_init", AT(adaptation_init), true},
    {"cm", AT(cm), false},
    {"tau_m", AT(tau_m), false},
    {"tau_refrac", AT(tau_refrac), false},
    {"v_rest", AT(v_rest), false},
    {"v_reset", AT(v_reset), false},
    {"v_thresh", AT(v_thresh), false},
    {"i_offset", AT(i_offset), false},
    {"tau_syn_E", AT(tau_syn[0]), false},
    {"tau_syn_I", AT(tau_syn[1]), false},
    {"e_rev_E", AT(e_rev[0]), false},
    {"e_rev_I", AT(e_rev[1]), false},
    {"v_spike", AT(v_spike), false},
    {"delta_T", AT(delta_t), false},
    {"tau_w", AT(tau_w), false},
    {"a", AT(a), false},
    {"b", AT(b), false},
    {"c", AT(c), false},
    {"d", AT(d), false},
};

static int find_row(const char *name) {
    int row = 0;
    while (row < HEBB_LIF_PARAMETERS && strcmp(rows[row].name, name) != 0)
        row++;
    return row;
}

/* In single precision, so that it does not matter whether a cell holds the value itself. */
static void set_value(HebbLifValues *values, int row, double value) {
    memcpy((char *)values + rows[row].offset, &(double){(float)value}, sizeof(double));
}

double hebb_lif_overlap(double a, double b, int power) {
    const double gap = b - a;
    if (fabs(gap) > 0.1) {
        const double flat = (hebb_exp(-a) - hebb_exp(-b)) / gap;
        return power == 0 ? flat : (flat - hebb_exp(-b)) / gap;
    }
    double sum = 0, term = 1;
    for (int n = 1; n <= 10; n++) {
        sum += term / (n + power);
        term *= -gap / n;
    }
    return sum * hebb_exp(-a);
}

/* Coefficient k goes to coefficients[k * stride]. Tiny ones become 0, so that no product is denormal. */
static void derive(const HebbLifKind *kind, const HebbLifValues *cell, float *coefficients, int64_t stride) {
    double exact[HEBB_LIF_MOST_COEFFICIENTS] = {
        [HEBB_LIF_THRESHOLD] = cell->v_thresh,
        [HEBB_LIF_RESET] = cell->v_reset,
        [HEBB_LIF_REFRACTORY] = fmin(floor(cell->tau_refrac / cell->step_ms * (1 + 1e-7) + 0.5), 0x1p30),
        [HEBB_LIF_REST] = cell->v_rest,
    };
    if (cell->tau_m > 0 && cell->cm > 0) {
        const double effective_ms = cell->step_ms * hebb_lif_overlap(cell->step_ms / cell->tau_m, 0, 0);
        exact[HEBB_LIF_LEAK] = effective_ms / cell->tau_m;
        exact[HEBB_LIF_GAIN] = effective_ms / cell->cm;
    }
    if (kind->derive)
        kind->derive(cell, exact);
    exact[HEBB_LIF_OFFSET] = exact[HEBB_LIF_GAIN] * cell->i_offset;
    for (int k = 0; k < kind->coefficients; k++)
        coefficients[k * stride] = fabs(exact[k]) < 0x1p-60 ? 0 : (float)exact[k];
}

static HebbStatus read_each(const HebbNode *given, HebbLifSetting *setting) {
    char *path = hebb_format("cell.%s", given->name);
    const HebbKey *key = hebb_key_find(path);
    free(path);
    *setting = (HebbLifSetting){INFINITY, -INFINITY, hebb_get(given, "each"), true, 0};
    for (int64_t i = 0; i < hebb_item_count(setting->each); i++) {
        const HebbNode *item = hebb_item(setting->each, i);
        if (item->kind != HEBB_NODE_NUMBER || item->number.real < key->low || item->number.real > key->high)
            return hebb_fail_at(given->place, "%s.each[%lld] must be a number from %s to %s", key->path,
                                (long long)i, hebb_show_real(key->low).text, hebb_show_real(key->high).text);
        setting->low = fmin(setting->low, item->number.real);
        setting->high = fmax(setting->high, item->number.real);
    }
    return HEBB_OK;
}

static HebbStatus read_setting(const HebbNode *given, HebbLifSetting *setting) {
    if (given->kind == HEBB_NODE_GROUP)
        return read_each(given, setting);
    *setting = (HebbLifSetting){hebb_item(given, 0)->number.real,
                                hebb_item(given, hebb_item_count(given) - 1)->number.real, .is_given = true};
    return HEBB_OK;
}

static HebbStatus check_reset(const HebbNode *cell, const HebbLifSetting *settings) {
    const char *name = settings[find_row("delta_T")].high > 0 ? "v_spike" : "v_thresh";
    const HebbLifSetting reset = settings[find_row("v_reset")], threshold = settings[find_row(name)];
    if (!reset.is_given || reset.low < threshold.high)
        return HEBB_OK;
    return hebb_fail_at(
        hebb_get(cell, "v_reset")->place,
        "v_reset is %s, which is not below %s, %s, so a cell could never stop firing; lower it",
        hebb_show_real(reset.low).text, name, hebb_show_real(threshold.high).text);
}

HebbStatus hebb_lif_configure(const HebbLifKind *kind, const HebbNode *cell, const HebbNode *root,
                              HebbLifParameters *parameters) {
    *parameters = (HebbLifParameters){.kind = kind, .step_ms = hebb_real_or(root, "step_ms", 10)};
    HebbLifValues shared = {.step_ms = parameters->step_ms};
    HebbFaults faults = {0};
    bool varies = hebb_get_bool(cell, "per_cell");
    for (int row = 0; row < HEBB_LIF_PARAMETERS; row++) {
        const HebbNode *given = hebb_member(cell, rows[row].name);
        HebbLifSetting *setting = &parameters->settings[row];
        if (!given || !hebb_faults_add(&faults, read_setting(given, setting)))
            continue;
        varies |= !rows[row].is_initial && setting->low != setting->high;
        set_value(&shared, row, setting->low);
    }
    if (faults.count > 0)
        return hebb_faults_finish(&faults);
    hebb_lif_warn_of_units(cell, &shared);
    derive(kind, &shared, parameters->coefficients, 1);
    int field = kind->states + 1;
    for (int row = 0; varies && row < HEBB_LIF_PARAMETERS; row++)
        if (parameters->settings[row].is_given && !rows[row].is_initial)
            parameters->settings[row].field = field++;
    parameters->first_coefficient = varies ? field : 0;
    return check_reset(cell, parameters->settings);
}

int hebb_lif_hidden_fields(const void *parameters) {
    const HebbLifParameters *own = parameters;
    return (own->first_coefficient ? own->first_coefficient + own->kind->coefficients
                                   : own->kind->states + 1) -
           own->kind->named_states;
}

int hebb_lif_parameter_field(const void *parameters, const char *name) {
    const int row = find_row(name);
    const int field =
        row < HEBB_LIF_PARAMETERS ? ((const HebbLifParameters *)parameters)->settings[row].field : 0;
    return field > 0 ? field : -1;
}

static float *field_of(const HebbTile *tile, int field) {
    return (float *)(void *)(tile->state + field * tile->stride);
}

void hebb_lif_refresh(const HebbTile *tile) {
    const HebbLifParameters *parameters = tile->parameters;
    for (int i = 0; parameters->first_coefficient && i < tile->cells; i++) {
        HebbLifValues values = {.step_ms = parameters->step_ms};
        for (int row = 0; row < HEBB_LIF_PARAMETERS; row++)
            if (parameters->settings[row].field)
                set_value(&values, row, field_of(tile, parameters->settings[row].field)[i]);
        derive(parameters->kind, &values, field_of(tile, parameters->first_coefficient) + i, tile->stride);
    }
}

/* Parameters belong to the network, and so follow its seed. The initial state follows the run's. */
static void fill(const HebbTile *tile, int row, int field) {
    const HebbLifSetting *setting = &((const HebbLifParameters *)tile->parameters)->settings[row];
    HebbRandom random = hebb_random(rows[row].is_initial ? tile->seed : tile->wiring_seed,
                                    HEBB_PURPOSE('l', 'i', 'f', 'p'), row, tile->first_cell);
    for (int i = 0; i < tile->cells; i++)
        field_of(tile, field)[i] =
            (float)(setting->each
                        ? hebb_item(setting->each, tile->population_cell + i)->number.real
                        : setting->low + (setting->high - setting->low) * hebb_random_uniform(&random));
}

void hebb_lif_start(const HebbTile *tile) {
    const HebbLifParameters *parameters = tile->parameters;
    const int v_init = find_row("v_init");
    fill(tile, parameters->settings[v_init].is_given ? v_init : find_row("v_rest"), 0);
    for (int row = 0; row < HEBB_LIF_PARAMETERS; row++) {
        const HebbLifSetting *setting = &parameters->settings[row];
        if (setting->field)
            fill(tile, row, setting->field);
        else if (setting->is_given && rows[row].offset == AT(adaptation_init))
            fill(tile, row, parameters->kind->adaptation);
    }
    hebb_lif_refresh(tile);
}

void hebb_lif_stimulate(const HebbTile *tile, const uint64_t *cells, int32_t strength) {
    (void)strength;
    int32_t *timers =
        tile->state + ((const HebbLifParameters *)tile->parameters)->kind->states * tile->stride;
    for (int i = hebb_next_bit(cells, HEBB_TILE_WORDS, 0); i >= 0;
         i = hebb_next_bit(cells, HEBB_TILE_WORDS, i + 1))
        if (timers[i] == 0)
            timers[i] = -1;
}
