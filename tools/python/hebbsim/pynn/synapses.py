"""The synapse types, and the keys that each gives a projection of the engine."""

# mypy: disallow-subclassing-any=False

from collections.abc import Mapping
from typing import Any, ClassVar

from pyNN import errors
from pyNN.standardmodels import build_translations, synapses

from .cells import same_names
from .simulator import Keys, state

__all__ = [
    "AdditivePotentiationMultiplicativeDepression",
    "AdditiveWeightDependence",
    "GutigWeightDependence",
    "MultiplicativeWeightDependence",
    "STDPMechanism",
    "SpikePairRule",
    "StaticSynapse",
    "TsodyksMarkramSynapse",
]


class Synapse:
    learns = False
    shared_names: tuple[str, ...] = ()  # of the values that all synapses of one engine projection share

    def _get_minimum_delay(self) -> float:
        return state.default_delay

    def engine_keys(self, shared: Mapping[str, float]) -> Keys:
        return {}


class StaticSynapse(Synapse, synapses.StaticSynapse):
    __doc__ = synapses.StaticSynapse.__doc__
    translations = same_names(synapses.StaticSynapse)


class TsodyksMarkramSynapse(Synapse, synapses.TsodyksMarkramSynapse):
    __doc__ = synapses.TsodyksMarkramSynapse.__doc__
    translations = same_names(synapses.TsodyksMarkramSynapse)
    shared_names = ("U", "tau_rec", "tau_facil", "tau_psc")  # the last is the receiver's tau_syn, as on NEST

    def engine_keys(self, shared: Mapping[str, float]) -> Keys:
        return {"short_term": dict(shared)}


class STDPMechanism(Synapse, synapses.STDPMechanism):
    __doc__ = synapses.STDPMechanism.__doc__
    base_translations = build_translations(
        *((name, name) for name in ("weight", "delay", "dendritic_delay_fraction"))
    )
    learns = True
    rule_names = ("tau_plus", "tau_minus", "A_plus", "A_minus", "mu_plus", "mu_minus", "w_min", "w_max")
    shared_names = (*rule_names, "receiver_delay_ms")

    def _build_translations(self) -> None:
        if self.voltage_dependence or not isinstance(self.timing_dependence, SpikePairRule):
            raise errors.NoModelAvailableError(
                "STDPMechanism takes a SpikePairRule, and no voltage_dependence"
            )
        if not self.weight_dependence:
            raise errors.NoModelAvailableError("STDPMechanism needs a weight_dependence; give one")
        parts = self.timing_dependence.translations | self.weight_dependence.translations
        self.translations = self.base_translations | parts

    def engine_keys(self, shared: Mapping[str, float]) -> Keys:
        sizes = {"w_min": abs(shared["w_min"]), "w_max": abs(shared["w_max"])}
        return {"learning": {"rule": "stdp", **shared, **sizes}}


class Part:
    possible_models: ClassVar[set[str]] = {"stdp"}


class SpikePairRule(Part, synapses.SpikePairRule):
    __doc__ = synapses.SpikePairRule.__doc__
    translations = same_names(synapses.SpikePairRule)


class AdditiveWeightDependence(Part, synapses.AdditiveWeightDependence):
    __doc__ = synapses.AdditiveWeightDependence.__doc__
    translations = same_names(synapses.AdditiveWeightDependence)
    extra_parameters: ClassVar[dict[str, Any]] = {"mu_plus": 0.0, "mu_minus": 0.0}


class MultiplicativeWeightDependence(Part, synapses.MultiplicativeWeightDependence):
    __doc__ = synapses.MultiplicativeWeightDependence.__doc__
    translations = same_names(synapses.MultiplicativeWeightDependence)
    extra_parameters: ClassVar[dict[str, Any]] = {"mu_plus": 1.0, "mu_minus": 1.0}


class AdditivePotentiationMultiplicativeDepression(
    Part, synapses.AdditivePotentiationMultiplicativeDepression
):
    __doc__ = synapses.AdditivePotentiationMultiplicativeDepression.__doc__
    translations = same_names(synapses.AdditivePotentiationMultiplicativeDepression)
    extra_parameters: ClassVar[dict[str, Any]] = {"mu_plus": 0.0, "mu_minus": 1.0}


class GutigWeightDependence(Part, synapses.GutigWeightDependence):
    __doc__ = synapses.GutigWeightDependence.__doc__
    translations = same_names(synapses.GutigWeightDependence)
