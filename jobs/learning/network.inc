# Six primitives with weak, random weights and no compounds. Shared by train.cfg and complete.cfg.
cell = { threshold = 0.9; retention = 0.5; fatigue_rate = 0.3; recovery_rate = 0.3; };
network = {
  primitives = 6;
  seed = 1;
  wiring = { rule = "pairwise"; within = 12; unrelated = 6; };
  weights = {
    within    = { excitatory = [0, 0.02]; inhibitory = [-0.02, 0]; };
    unrelated = { excitatory = [0, 0.02]; inhibitory = [-0.02, 0]; };
  };
};
