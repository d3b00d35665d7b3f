"""Failures that a user can mend. Each message gives file, place, cause and remedy as plain text."""


class DeedevError(Exception):
    """A failure shown as one message, with no traceback."""

    exit_code = 2


class InputError(DeedevError):
    """Bad input or usage, or a result that cannot be written."""


class InfeasibleError(DeedevError):
    """Valid input for which no schedule exists, or none was found."""

    exit_code = 1


class NothingFoundError(InfeasibleError):
    """A search ended without a feasible schedule, though one may exist."""

    def __init__(self, message: str, evaluations: int = 0) -> None:
        super().__init__(message)
        self.evaluations = evaluations
