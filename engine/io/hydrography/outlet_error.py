"""The one refusal that a map can settle."""

from ...arrays import Floats, Shapes
from ...errors import InputError


class UnclearOutletError(InputError):
    """The lines do not say where the mouth is."""

    def __init__(self, message: str, ends: Floats, lines: Shapes) -> None:
        super().__init__(message)
        self.ends = ends
        """(lon, lat) of every loose line end, the likeliest mouth first."""
        self.lines = lines

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        return UnclearOutletError, (str(self), self.lines, self.ends)
