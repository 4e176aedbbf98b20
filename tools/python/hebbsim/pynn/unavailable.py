"""PyNN's standard models that the engine lacks. Making one raises PyNN's error, which names it."""

from pyNN.standardmodels import ModelNotAvailable

CELLS = [
    "AdExp",
    "GIF_cond_exp",
    "HH_cond_exp",
    "IF_cond_exp_gsfa_grr",
    "IF_facets_hardware1",
    "LIF",
    "MultiCompartmentNeuron",
    "PointNeuron",
    "SpikeSourceGamma",
    "SpikeSourceInhGamma",
    "SpikeSourcePoissonRefractory",
]
RECEPTORS = [
    "AlphaPSR",
    "BetaPSR",
    "CondAlphaPostSynapticResponse",
    "CondBetaPostSynapticResponse",
    "CondExpPostSynapticResponse",
    "CurrExpPostSynapticResponse",
    "ExpPSR",
]
SYNAPSES = [
    "ElectricalSynapse",
    "MultiQuantalSynapse",
    "SimpleStochasticSynapse",
    "StochasticTsodyksMarkramSynapse",
    "Vogels2011Rule",
]

__all__ = CELLS + RECEPTORS + SYNAPSES
globals().update({name: type(name, (ModelNotAvailable,), {}) for name in __all__})
