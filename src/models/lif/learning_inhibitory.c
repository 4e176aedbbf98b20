/* The inhibitory plasticity of Vogels et al. (2011), which steers each receiver to alpha / (2 tau) spikes a
 * ms. */
#include "models/lif/units.h"
#include "synapses/learning_rule.h"

typedef struct {
    double tau_ms, alpha, rate, least, most;
} Parameters;

static HebbStatus configure(const HebbNode *learning, void *parameters) {
    const Parameters read = {hebb_get_real(learning, "tau_ms"), hebb_get_real(learning, "alpha"),
                             hebb_get_real(learning, "rate"), hebb_get_real(learning, "w_min"),
                             hebb_get_real(learning, "w_max")};
    *(Parameters *)parameters = read;
    hebb_lif_warn_of_seconds(learning, "tau_ms");
    return hebb_lif_check_bounds(learning);
}

static HebbLearningNeeds needs(const void *parameters) {
    const Parameters *own = parameters;
    return (HebbLearningNeeds){
        .sender_ms = own->tau_ms, .receiver_ms = own->tau_ms, .most_weight = own->most, .inhibits = true};
}

/* Each size grows by the rate times what its trace has above `level`. */
static inline void change(const HebbLearningRow *row, double level) {
    const Parameters *parameters = row->parameters;
    const double rate = parameters->rate * row->unit, weakest = -parameters->least * row->unit,
                 strongest = -parameters->most * row->unit;
    double *restrict weights = row->weights;
    const float *restrict traces = row->traces;
    const int count = row->count;
#pragma omp simd
    for (int i = 0; i < count; i++) {
        const double moved = weights[i] - rate * (traces[i] - level),
                     held = moved < weakest ? moved : weakest;
        weights[i] = held > strongest ? held : strongest;
    }
}

static void on_sender(const HebbLearningRow *row) {
    change(row, ((const Parameters *)row->parameters)->alpha);
}

static void on_receiver(const HebbLearningRow *row) {
    change(row, 0);
}

const HebbLearningRule HEBB_PER_ISA(hebb_learning_inhibitory) = {
    .name = "inhibitory",
    .parameter_bytes = sizeof(Parameters),
    .configure = configure,
    .needs = needs,
    .on_sender = on_sender,
    .on_receiver = on_receiver,
};
