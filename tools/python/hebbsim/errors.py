"""What can go wrong in reading results."""


class ResultsError(Exception):
    """Bad input. The message is one line that gives the place, the cause and the remedy."""


class NotRecordedError(ResultsError):
    """The results do not hold the quantity that was asked for."""
