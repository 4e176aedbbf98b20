/* A synapse that helps its receiver to fire grows by a fixed factor, up to a ceiling. */
#include <math.h>

#include "synapses/learning_rule.h"

typedef struct {
    double factor, ceiling;
} Parameters;

static HebbStatus configure(const HebbNode *learning, void *parameters) {
    *(Parameters *)parameters =
        (Parameters){1 + hebb_get_real(learning, "beta"), hebb_get_real(learning, "w_max")};
    return HEBB_OK;
}

static HebbLearningNeeds needs(const void *parameters) {
    return (HebbLearningNeeds){.most_weight = ((const Parameters *)parameters)->ceiling};
}

static void on_receiver(const HebbLearningRow *row) {
    const Parameters *parameters = row->parameters;
    const double ceiling = parameters->ceiling * row->unit;
    for (int i = 0; i < row->count; i++) {
        const double size = fabs(row->weights[i]), grown = size * parameters->factor;
        if (row->traces[i] > 0 && size < ceiling)
            row->weights[i] = copysign(grown < ceiling ? grown : ceiling, row->weights[i]);
    }
}

const HebbLearningRule HEBB_PER_ISA(hebb_learning_multiplicative) = {
    .name = "multiplicative",
    .by_receiver = true,
    .parameter_bytes = sizeof(Parameters),
    .configure = configure,
    .needs = needs,
    .on_receiver = on_receiver,
    .coincident = true,
};
