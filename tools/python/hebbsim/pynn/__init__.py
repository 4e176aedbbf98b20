"""A back end for PyNN 0.13: `import hebbsim.pynn as sim`. docs/pynn.md lists what it supports."""

# ruff: noqa: F401
try:
    from pyNN import errors, random, space
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(f"hebbsim.pynn needs PyNN ({error}); install hebbsim[pynn]") from None

from pyNN.connectors import *  # noqa: F403
from pyNN.network import Network
from pyNN.random import GSLRNG, NumpyRNG, RandomDistribution
from pyNN.space import Space

from .cells import *  # noqa: F403
from .control import *  # noqa: F403
from .currents import ACSource, DCSource, NoisyCurrentSource, StepCurrentSource
from .generated import NativeRNG
from .populations import Assembly, Population, PopulationView
from .projections import Projection
from .synapses import *  # noqa: F403
from .unavailable import *  # noqa: F403
