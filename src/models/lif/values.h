/* The parameters of one integrate-and-fire cell, in PyNN's units. Those that its model lacks are 0. */
#pragma once

typedef struct {
    double cm, tau_m, tau_refrac, v_rest, v_reset, v_thresh, i_offset;
    double tau_syn[2], e_rev[2]; /* by receptor */
    double v_spike, delta_t, tau_w, a, b, c, d;
    double v_init, adaptation_init;
    double step_ms;
} HebbLifValues;
