"""What can go wrong in running a simulation, or in reading results."""


class ResultsError(Exception):
    """Bad input. The message is one line that gives the place, the cause and the remedy."""


class NotRecordedError(ResultsError):
    """The results do not hold the quantity that was asked for."""


class SimulationError(Exception):
    """The engine could not do what was asked. The message gives the place, the cause and the remedy."""


class BadInputError(SimulationError, ValueError):
    """A bad job or argument. The simulation is as it was before the call."""
