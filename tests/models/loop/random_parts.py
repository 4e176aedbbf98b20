"""This model's part in tests/system/random_jobs.py."""

from random_jobs import Cell, Rule


def rate(drawn):
    controls = {"arousal": {"limit": 0.2, "level": 0.15}, "scaling": {"rate": 0.05}, "homeostasis": {}}
    return {"noise": drawn.real(0, 0.1), **{name: keys for name, keys in controls.items() if drawn.toss()}}


def loop(drawn):
    return {"excitatory": {"links": drawn.real(4, 9)}, "forward": {"links": drawn.real(1, 3)}}


CELLS = [Cell("rate", rate, weight_scale=0.4, graded=True)]
RULES = [Rule("loop", loop, only_cell="rate")]
