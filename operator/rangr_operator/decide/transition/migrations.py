"""Works out how each demand's place differs between the running plan and the target."""

from dataclasses import dataclass

from rangr.model.plans import Assignment, merged
from rangr.solvers.space.current_plan import first_copies


@dataclass
class Migration:
    """A migration is the copies of one demand that are not yet where the target has them. Counts change in place."""

    leaving: list[Assignment]
    arriving: list[Assignment]

    @property
    def surplus(self) -> int:
        """The number of leaving copies that the target rejects."""
        return max(0, _copies(self.leaving) - _copies(self.arriving))

    @property
    def waiting(self) -> int:
        """The number of arriving copies that have no old place."""
        return max(0, _copies(self.arriving) - _copies(self.leaving))


def compare(was: list[Assignment], will_be: list[Assignment], count: int) -> tuple[list[Assignment], Migration]:
    """Returns the copies of a demand that stay where they are, and the migration of the rest."""
    old = {entry.path: entry.times(entry.count) for entry in merged(was)}
    staying, arriving = [], []
    for entry in will_be:
        if same := min(entry.count, old[entry.path].count) if entry.path in old else 0:
            staying.append(entry.times(same))
            old[entry.path].count -= same
        if entry.count > same:
            arriving.append(entry.times(entry.count - same))
    leaving = first_copies([entry for entry in old.values() if entry.count], count - _copies(staying))
    return staying, Migration(leaving, arriving)


def _copies(entries: list[Assignment]) -> int:
    return sum(entry.count for entry in entries)
