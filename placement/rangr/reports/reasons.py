"""What each reason for a rejection means."""

MEANINGS = {
    "InsufficientCPU": "no OEN in reach has the CPU left",
    "InsufficientStorage": "no OEN in reach has the storage left for the app",
    "InsufficientUPFBandwidth": "the UPF is at its largest and full",
    "InsufficientLinkBandwidth": "every path within the budget has a full link",
    "LatencyBudget": "no OEN is within the latency budget",
    "NoPath": "no path, or none within maxHops, leads from its station to an OEN",
    "Unprofitable": "it would not pay for switching an OEN on",
    "NotSelected": "it would fit, but the algorithm passed it over",
    "NodeUnavailable": "the OENs in reach may take no demand",
    "WorkloadFailed": "the app fails to start on the OENs in reach",
    "UnknownApp": "its EdgeApp does not exist",
    "UnknownBaseStation": "no Link with both its ends present names its station",
    "WaitingForWorkload": "it is planned, and its workloads are starting",
    "Paused": "it came while the network is paused",
    "PlanHeld": "it came while the plan is held",
    "NotYetPlanned": "the operator has not planned it yet",
}

# The operator's own: no solver has turned these demands down.
UNDECIDED = ("WaitingForWorkload", "Paused", "PlanHeld", "NotYetPlanned")
