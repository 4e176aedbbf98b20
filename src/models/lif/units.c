#include "models/lif/units.h"

#include <math.h>

static void warn(const HebbNode *group, const char *key, double value, const char *likely, const char *unit) {
    const HebbNode *given = hebb_member(group, key);
    if (!given)
        return;
    char *place = given->place.line > 0
                      ? hebb_format("%s:%lld: ", given->place.file, (long long)given->place.line)
                      : NULL;
    hebb_warn("%s%s is %.6g, which looks like %s; its unit is %s", place ? place : "", key, value, likely,
              unit);
    free(place);
}

static void warn_if_short(const HebbNode *group, const char *key, double ms, double shortest) {
    if (ms > 0 && ms < shortest)
        warn(group, key, ms, "seconds", "ms");
}

/* A potential that is just below 0 is in volts. One just above may be in a model that rests at 0. */
static void warn_if_volts(const HebbNode *cell, const char *key, double mv) {
    if (mv > -0.15 && mv < -0.015)
        warn(cell, key, mv, "volts", "mV");
}

void hebb_lif_warn_of_units(const HebbNode *cell, const HebbLifValues *least) {
    warn_if_short(cell, "tau_m", least->tau_m, 0.2);
    warn_if_short(cell, "tau_w", least->tau_w, 1);
    warn_if_short(cell, "tau_refrac", least->tau_refrac, 0.009);
    warn_if_short(cell, "tau_syn_E", least->tau_syn[0], 0.03);
    warn_if_short(cell, "tau_syn_I", least->tau_syn[1], 0.03);
    warn_if_volts(cell, "v_rest", least->v_rest);
    warn_if_volts(cell, "v_reset", least->v_reset);
    warn_if_volts(cell, "v_thresh", least->v_thresh);
    warn_if_volts(cell, "v_spike", least->v_spike);
    warn_if_volts(cell, "v_init", least->v_init);
    warn_if_volts(cell, "e_rev_I", least->e_rev[1]);
    warn_if_volts(cell, "c", least->c);
    if (least->v_rest == 0 && least->v_thresh > 0 && least->v_thresh < 0.1)
        warn(cell, "v_thresh", least->v_thresh, "volts", "mV");
    if (least->cm >= 50 || least->cm < 1e-7)
        warn(cell, "cm", least->cm, least->cm > 1 ? "pF" : "farads", "nF");
    if (least->i_offset != 0 && fabs(least->i_offset) < 1e-7)
        warn(cell, "i_offset", least->i_offset, "amperes", "nA");
    else if (least->cm > 0 && fabs(least->i_offset) * least->tau_m / least->cm > 1500)
        warn(cell, "i_offset", least->i_offset, "pA", "nA");
    if (least->step_ms > 1)
        hebb_warn("step_ms is %g, which is long for %s cells; 0.1 is usual", least->step_ms,
                  hebb_get_string(cell, "model"));
}

void hebb_lif_warn_of_seconds(const HebbNode *learning, const char *key) {
    warn_if_short(learning, key, hebb_get_real(learning, key), 0.2);
}

HebbStatus hebb_lif_check_bounds(const HebbNode *learning) {
    const double least = hebb_get_real(learning, "w_min"), most = hebb_get_real(learning, "w_max");
    if (least <= most)
        return HEBB_OK;
    return hebb_fail_at(learning->place, "w_min is %s, which is above w_max, %s; lower it",
                        hebb_show_real(least).text, hebb_show_real(most).text);
}
