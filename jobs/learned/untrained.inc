# Weak first weights that are alike in every class, and so know nothing of the compounds.
weights = {
  within    = { excitatory = [0.0, 0.002]; inhibitory = [-0.002, 0.0]; };
  related   = { excitatory = [0.0, 0.002]; inhibitory = [-0.002, 0.0]; };
  unrelated = { excitatory = [0.0, 0.002]; inhibitory = [-0.002, 0.0]; };
};
