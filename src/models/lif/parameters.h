/* The parameters of integrate-and-fire cells, with PyNN's names and units: ms, mV, nF, nA and µS.
 *
 * A step uses coefficients, which each model derives from the parameters. If all cells share their
 * parameters, they share those too. Otherwise each cell holds both in hidden fields. The fields are, in
 * order: the model's state, which starts with v; the timer; the parameters; the coefficients. */
#pragma once

#include "engine/cell_model.h"
#include "models/lif/values.h"

enum { HEBB_LIF_PARAMETERS = 21, HEBB_LIF_MOST_COEFFICIENTS = 24 };

/* The coefficients that all models have. A model numbers its own from HEBB_LIF_OWN. */
enum {
    HEBB_LIF_THRESHOLD,
    HEBB_LIF_RESET,
    HEBB_LIF_REFRACTORY, /* in steps */
    HEBB_LIF_REST,
    HEBB_LIF_LEAK,   /* the share of the way to rest that v goes in a step */
    HEBB_LIF_GAIN,   /* the mV that 1 nA adds in a step */
    HEBB_LIF_OFFSET, /* those that i_offset adds */
    HEBB_LIF_OWN
};

/* What sets a model apart. */
typedef struct {
    int named_states, states, coefficients;
    int adaptation; /* the state that w_init or u_init sets, and that a spike raises; 0 if there is none */
    int jump;       /* the coefficient by which it does */

    /* Optional. Adds the model's own coefficients, and may replace the common ones. */
    void (*derive)(const HebbLifValues *cell, double *coefficients);
} HebbLifKind;

/* A parameter as the job gives it. */
typedef struct {
    double low, high;
    const HebbNode *each; /* a value for each cell of the population, or NULL */
    bool is_given;
    int field; /* where a cell holds its own; 0 if it does not */
} HebbLifSetting;

typedef struct {
    float coefficients[HEBB_LIF_MOST_COEFFICIENTS]; /* if they are shared */
    int first_coefficient;                          /* their field if they are not; or else 0 */
    const HebbLifKind *kind;
    double step_ms;
    HebbLifSetting settings[HEBB_LIF_PARAMETERS];
} HebbLifParameters;

HebbStatus hebb_lif_configure(const HebbLifKind *kind, const HebbNode *cell, const HebbNode *root,
                              HebbLifParameters *parameters);
int hebb_lif_hidden_fields(const void *parameters);
int hebb_lif_parameter_field(const void *parameters, const char *name);
void hebb_lif_refresh(const HebbTile *tile);
void hebb_lif_start(const HebbTile *tile);

/* The timer counts the refractory steps that are left. A stimulus sets it to -1 if it is 0, and the cell then
 * fires. */
void hebb_lif_stimulate(const HebbTile *tile, const uint64_t *cells, int32_t strength);

/* The mean of u^power e^(-a (1 - u) - b u) for u from 0 to 1, where `power` is 0 or 1. It is what a membrane
 * that decays by e^-a in a step keeps of an input that decays by e^-b, and is accurate even if a = b. */
double hebb_lif_overlap(double a, double b, int power);
