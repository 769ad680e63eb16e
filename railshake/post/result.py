"""What every result can do: describe, plot and save itself."""

from pathlib import Path

from railshake.post.document import Document
from railshake.post.findings import CaseT, Findings, SummaryT
from railshake.post.store import write_arrays, write_summary


class Result(Findings[CaseT, SummaryT], Document):
    """A finished, checked analysis. `str(result)` is a short plain summary."""

    def _write_arrays(self, folder: Path) -> None:
        write_arrays(self, folder)

    def _write_data(self, folder: Path, seconds: float) -> None:
        timings = dict(self.summary.timings)
        # A loaded result keeps the times of the run that made it.
        if "output" not in timings:
            timings |= {"output": seconds, "total": timings["total"] + seconds}
        write_summary(self, folder, timings)
