/* The cell of Izhikevich (2003), by Euler's method, as in NEST. Its v jumps by the weight of each spike. */
#include "models/lif/lanes.h"

enum { U = 1 };
enum { STEP = HEBB_LIF_OWN, U_LEAK, COUPLING, U_JUMP, COEFFICIENTS };

static void derive(const HebbLifValues *cell, double *coefficients) {
    coefficients[HEBB_LIF_THRESHOLD] = 30;
    coefficients[HEBB_LIF_RESET] = cell->c;
    coefficients[HEBB_LIF_GAIN] = cell->step_ms * 1000; /* PyNN gives it a capacitance of 1 pF */
    coefficients[STEP] = cell->step_ms;
    coefficients[U_LEAK] = cell->step_ms * cell->a;
    coefficients[COUPLING] = cell->b;
    coefficients[U_JUMP] = cell->d;
}

static const HebbLifKind kind = {.named_states = 2,
                                 .states = 2,
                                 .coefficients = COEFFICIENTS,
                                 .adaptation = U,
                                 .jump = U_JUMP,
                                 .derive = derive};

HEBB_INLINE HebbFloats move(const HebbLanes *cells, HebbFloats v) {
    const HebbFloats u = hebb_lif_load(cells, U), slope = (0.04F * v + 5) * v + 140 - u;
    hebb_lif_store(cells, U,
                   u + (hebb_lif_coefficient(cells, COUPLING) * v - u) * hebb_lif_coefficient(cells, U_LEAK));
    return v + (slope * hebb_lif_coefficient(cells, STEP) + cells->drive + hebb_lif_weights(cells, 0));
}

HEBB_LIF_MODEL(hebb_cell_izhikevich, kind, move, .name = "Izhikevich", .fields = {"v", "u"},
               .units = {"mV", "mV/ms"}, .receptors = 1);
