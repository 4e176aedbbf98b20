# A chain of compounds with weights set by formula. Unlike in jobs/capacity/chain.cfg, unrelated primitives are
# not connected: their inhibition would let only one compound persist. The related weight must then be lower.
steps = 40;
cell = { threshold = 0.9; retention = 0.4; fatigue_rate = 0.5; recovery_rate = 0.5; };
network = {
  primitives = 1000001;
  layout = "chain";
  exact_share = true;
  wiring = { rule = "pairwise"; within = 50; related = 50; };
  weights = {
    within  = { excitatory = 0.045; inhibitory = -0.001; };
    related = { excitatory = 0.0115; inhibitory = 0;     };
  };
};
