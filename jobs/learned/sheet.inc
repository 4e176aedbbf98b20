# A sheet of 20 by 20 cells with weak weights. Shared by sheet.cfg and sheet-noise.cfg.
cell = { threshold = 0.9; };
network = {
  seed = 1;
  primitives = 1;
  cells_per_primitive = 400;
  grid = { columns = 20; rows = 20; };
  wiring = { rule = "grid"; connections = 6; };
  weights = { within = { excitatory = [0.0, 0.1]; inhibitory = [-0.1, 0.0]; }; };
};
