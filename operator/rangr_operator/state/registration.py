"""What a pass knows of the NRF."""

from typing import NamedTuple

from rangr_operator.reporting.conditions import Verdict

BEING_TOLD = Verdict(False, "Applying", "the core is being told")


class RegistrationState(NamedTuple):
    wanted: frozenset[str]
    """The ids of the profiles that this is about."""
    verdict: Verdict = BEING_TOLD
    only_wanted: bool = False
    """No other profile of the network's attracts sessions any more."""
    gone: frozenset[str] = frozenset()
    """Retired ids that need not be remembered."""
    registered: int = 0
