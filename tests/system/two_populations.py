"""A small plastic network with delays, which records everything. The tests of what comes out share it."""

JOB = """
step_ms = 0.1; duration_ms = 60; seed = 5;
network = {
  populations = (
    { name = "E"; primitives = 3; cells_per_primitive = 280;
      cell = { model = "IF_curr_exp"; v_init = [-65, -55]; tau_refrac = 2; }; },
    { name = "I"; cells = 270; cell = { model = "IF_cond_exp"; v_init = -60; }; },
    { name = "in put"; cells = 20; cell = { model = "source"; }; } );
  projections = (
    { name = "EE"; from = "E"; to = "E"; rule = "pairwise"; probability = 0.02; weight = [0.01, 0.03];
      delay_ms = [1.0, 2.0]; learning = { rule = "stdp"; w_max = 0.05; }; },
    { from = "E"; to = "I"; rule = "pairwise"; probability = 0.05; weight = 0.0012345678; delay_ms = 1.5; },
    { from = "I"; to = "E"; rule = "equal-in-degree"; connections = 5; weight = [-0.02, -0.01];
      delay_ms = 0.8; },
    { name = "drive"; from = "in put"; to = "I"; rule = "fixed"; connections = 9; weight = 0.002;
      delay_ms = 1; } );
};
stimuli = ( { primitives = "E"; current = 1.6; },
            { primitives = 1; current = 2; start_ms = 20; duration_ms = 10; },
            { primitives = "in put"; rate_hz = 100; } );
record = { spikes = true;
           state = { ids = [0, 300, 839, 840, 1109, 1110]; every_ms = 0.3; };
           weights = { every_ms = 10; };
           synapses = { ids = [7, 8, 600, 845]; every_ms = 15; }; };
"""
FIRST_CELLS = {"E": 0, "I": 840, "in put": 1110}
PROJECTIONS = {"EE": ("E", "E"), "E_I": ("E", "I"), "I_E": ("I", "E"), "drive": ("in put", "I")}
