"""Cap a search by work, not time, so that all machines agree."""

from .progress import ProgressCallback, silent


class OverdrawnError(Exception):
    """Ends work that is of no use unless it is finished."""


class Allowance:
    """The work that is left."""

    def __init__(self, work: int, on_progress: ProgressCallback = silent) -> None:
        self.left = self._total = work
        self._on_progress = on_progress

    def spend(self, work: int) -> None:
        self.left -= work
        self._on_progress(min(1.0, 1 - self.left / self._total))

    def borrow(self, work: int) -> None:
        """Spend, even beyond what is left, up to half as much again."""
        self.spend(work)
        if self.left < -self._total // 2:
            raise OverdrawnError
