"""Jobs that use most of the engine at once."""

BUSY = """
steps = 60;
cell = { threshold = 0.9; };
network = {
  primitives = 41; cells_per_primitive = %(cells)d; layout = "chain"; wiring = { %(wiring)s };
  weights = { within = { excitatory = [0.2, 0.3]; inhibitory = -0.2; }; related = { excitatory = 0.1;
      inhibitory = -0.1; };
              unrelated = { excitatory = 0; inhibitory = -0.02; }; };
  projections = ( { from = 3; to = 39; rule = "fixed"; connections = 5; weight = 0.3;
      learning = "post-not-pre"; } );
};
stimuli = ( { primitives = "0-5"; }, { primitives = [20, 33]; start = 17; steps = 20; } );
spontaneous = { probability = 0.002; };
record = { spikes = true; weights = { every_steps = 7; }; state = { primitives = [2, 21, 40];
    cells = [3, 9]; }; };
%(more)s
"""
PAIRWISE = 'rule = "pairwise"; within = 24; related = 12; unrelated = 0.3;'
FIXED = 'rule = "fixed"; connections = 150;'

KINDS = {
    "generated": BUSY % {"cells": 300, "wiring": PAIRWISE, "more": ""},
    "stored": BUSY % {"cells": 40, "wiring": FIXED, "more": 'learning = { rule = "pre-not-post"; };'},
    "learned": BUSY
    % {"cells": 50, "wiring": PAIRWISE, "more": 'learning = { classes = ["within", "related"]; };'},
}

# Runs for as long as a test needs, and stays small.
ENDLESS = """
steps = 1000000000;
cell = { threshold = 0.985; retention = 0.152; fatigue_rate = 0.531; recovery_rate = 0.324; };
network = { primitives = 9; layout = "chain"; wiring = { rule = "pairwise"; };
            weights = { within = { excitatory = 0.246; inhibitory = -0.001; };
                related = { excitatory = 0.038; inhibitory = -0.001; }; }; };
stimuli = ( { primitives = "all"; } );
"""
