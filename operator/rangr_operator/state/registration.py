"""What a reconcile knows of a network's profiles in the NRF."""

from typing import NamedTuple

from rangr_operator.reporting.conditions import Verdict

REGISTERING = Verdict(False, "Applying", "the core is being told")


class RegistrationState(NamedTuple):
    wanted: frozenset[str]
    """The ids of the profiles that the NRF should have."""
    verdict: Verdict = REGISTERING
    only_wanted: bool = False
    """Whether the network's other profiles have all stopped attracting sessions."""
    gone: frozenset[str] = frozenset()
    """The retired ids that need not be remembered any longer."""
    registered: int = 0
