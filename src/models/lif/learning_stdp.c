/* Spike-timing-dependent plasticity between all pairs of spikes, with PyNN's names. It changes the size of a
 * weight, and never its sign. */
#include <math.h>

#include "base/elementary.h"
#include "models/lif/units.h"
#include "synapses/learning_rule.h"

/* Potentiation or depression. A change is amplitude * w_max * trace * (room / w_max)^exponent, where the room
 * is what lies between the size and the bound that it moves towards. */
typedef struct {
    double amplitude, exponent, tau_ms;
} Side;

typedef struct {
    Side plus, minus;
    double least, most;
} Parameters;

static HebbStatus configure(const HebbNode *learning, void *parameters) {
    const double exponent = hebb_is(learning, "weight_dependence", "multiplicative");
    const Parameters read = {{hebb_get_real(learning, "A_plus"), hebb_real_or(learning, "mu_plus", exponent),
                              hebb_get_real(learning, "tau_plus")},
                             {-hebb_get_real(learning, "A_minus"),
                              hebb_real_or(learning, "mu_minus", exponent),
                              hebb_get_real(learning, "tau_minus")},
                             hebb_get_real(learning, "w_min"),
                             hebb_get_real(learning, "w_max")};
    *(Parameters *)parameters = read;
    hebb_lif_warn_of_seconds(learning, "tau_plus");
    hebb_lif_warn_of_seconds(learning, "tau_minus");
    return hebb_lif_check_bounds(learning);
}

static HebbLearningNeeds needs(const void *parameters) {
    const Parameters *own = parameters;
    return (HebbLearningNeeds){
        .sender_ms = own->plus.tau_ms, .receiver_ms = own->minus.tau_ms, .most_weight = own->most};
}

static inline double within(double value, double least, double most) {
    const double raised = value > least ? value : least;
    return raised < most ? raised : most;
}

static inline void change(const HebbLearningRow *row, Side side, bool rises) {
    const Parameters *parameters = row->parameters;
    const double least = parameters->least * row->unit, most = parameters->most * row->unit;
    double *restrict weights = row->weights;
    const float *restrict traces = row->traces;
    const uint8_t *restrict inhibitory = (const uint8_t *)row->inhibitory;
    const int count = row->count;
    if (side.exponent == 0 || side.exponent == 1) {
        const double fixed = side.exponent == 0 ? most
                             : rises            ? most
                                                : -least,
                     slope = side.exponent == 0 ? 0
                             : rises            ? -1
                                                : 1;
#pragma omp simd
        for (int i = 0; i < count; i++) {
            const double size = fabs(weights[i]);
            weights[i] = (1 - 2 * inhibitory[i]) *
                         within(size + side.amplitude * traces[i] * (fixed + slope * size), least, most);
        }
        return;
    }
    for (int i = 0; i < count; i++) {
        const double size = fabs(weights[i]), room = rises ? most - size : size - least,
                     scale = room > 0 ? most * hebb_exp(side.exponent * hebb_log(room / most)) : 0;
        weights[i] = (1 - 2 * inhibitory[i]) * within(size + side.amplitude * traces[i] * scale, least, most);
    }
}

static void depress(const HebbLearningRow *row) {
    change(row, ((const Parameters *)row->parameters)->minus, false);
}

static void potentiate(const HebbLearningRow *row) {
    change(row, ((const Parameters *)row->parameters)->plus, true);
}

const HebbLearningRule HEBB_PER_ISA(hebb_learning_stdp) = {
    .name = "stdp",
    .parameter_bytes = sizeof(Parameters),
    .configure = configure,
    .needs = needs,
    .on_sender = depress,
    .on_receiver = potentiate,
};
