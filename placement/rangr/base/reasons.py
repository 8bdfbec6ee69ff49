"""What each reason for a rejection means."""

MEANINGS = {
    "InsufficientCPU": "no OEN in reach has the CPU left",
    "InsufficientStorage": "no OEN in reach has the storage left for the app",
    "InsufficientResources": "no OEN in reach has enough left of something else that the pods request",
    "QuotaExceeded": "a ResourceQuota of the namespace is used up",
    "InsufficientUPFBandwidth": "the UPF is at its largest and full",
    "InsufficientLinkBandwidth": "every path within the budget has a full link",
    "LatencyBudget": "no OEN is within the latency budget",
    "NoPath": "no path, or none within maxHops, leads from its station to an OEN",
    "SharedAnchor": "an OEN has room, but the other demands of its tracking area and DNN are anchored elsewhere",
    "NoSMF": "it is steered, and no OEN in reach has an smf",
    "Unprofitable": "it would not pay for switching an OEN on",
    "NotSelected": "it would fit, but the algorithm passed it over",
    "NodeUnavailable": "the OENs in reach may take no demand",
    "NodeNotEligible": "a taint, a selector or an admission rule keeps the pods off the OENs in reach",
    "WorkloadFailed": "the app fails to start on the OENs in reach",
    "UnknownApp": "its EdgeApp does not exist",
    "UnknownBaseStation": "no Link with both its ends present names its station",
    "WaitingForWorkload": "it is planned, and its pods are starting or waiting for their CPU",
    "Paused": "it came while the network is paused",
    "PlanHeld": "it came while the plan is held",
    "NotYetPlanned": "the operator has not planned it yet",
}

# The reasons that the operator gives for demands that no solver has rejected.
UNDECIDED = ("WaitingForWorkload", "Paused", "PlanHeld", "NotYetPlanned")
