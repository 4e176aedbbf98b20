# The network of assemblies.cfg and recall.cfg.
network = {
  seed = 1;
  populations = (
    { name = "E"; primitives = 8; cells_per_primitive = 100;
      cell = { model = "IF_curr_exp"; cm = 0.25; tau_refrac = 2; tau_syn_E = 30; i_offset = [0.14, 0.17]; }; },
    { name = "I"; cells = 200;
      cell = { model = "IF_curr_exp"; cm = 0.25; tau_refrac = 2; tau_m = 10; i_offset = [0, 0.2]; }; } );
  projections = (
    { from = "E"; to = "E"; rule = "pairwise"; probability = 0.4; weight = 0.001; delay_ms = [1, 3];
      learning = { rule = "stdp"; A_plus = 0.02; A_minus = 0.01; w_max = 0.012; };
      normalise = { total = 0.32; every_ms = 20; }; },
    { from = "E"; to = "I"; rule = "pairwise"; probability = 0.5; weight = 0.03; delay_ms = 1; },
    { from = "I"; to = "E"; rule = "pairwise"; probability = 0.5; weight = -0.012; delay_ms = 1; } );
};
