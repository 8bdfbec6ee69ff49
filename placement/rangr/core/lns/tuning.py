"""The constants of the annealer. `hack/perf/tune.py` can search them.

The optimum is flat: halving or doubling any one of them changes the mean gap by little.
"""


class Tuning:
    def __init__(self) -> None:
        # Choosing a move.
        self.structural = 0.47  # chance of changing apps or replicas rather than only demands
        self.roomy = 30.0  # local bookings on an OEN from which that chance falls
        self.undo_log_per_step = 160  # a large move counts as several steps
        self.forcing = 0.25  # chance, among the other moves, of forcing a waiting demand in
        self.switching_on = 0.03  # chance of trying an OEN that is off when its turn comes
        self.shifting = 0.25  # chance that a small move may shift demands to make room
        self.sharing = 0.3  # chance that a move's next OEN is one that shares a pool, where there are any

        # Freeing room.
        self.oens_shuffled = 4  # at most
        self.evictions = 4  # at most, on each of them
        self.evicting_offloaded = 0.2
        self.contestants = 3  # at most, of which the least efficient is evicted

        # Filling it.
        self.efficiency_cap = 1.7  # demands above it are all sure of a place, so chance orders them
        self.offload_priority = 0.53
        self.extra_candidates = 3  # offered beyond those that cover the room
        self.candidates_skipped = 8  # at most, while looking for those
        self.offer_chance = 0.85
        self.shift_above = 0.8  # the efficiency from which a demand is worth shifting another for
        self.gathering = 0.7  # pull of an OEN on demands of an app it has many of, in idle CPUs
        self.most_setup_weight = 1.8
        self.most_noise = 0.125
        self.most_blur = 0.32

        # Where there are pairs.
        self.moving_anchors = 0.5  # chance that a move is of whole pairs
        self.pulling = 0.6  # chance that such a move brings one pair to the OEN, rather than scattering a few
        self.swapping_anchors = 0.6
        self.co_anchored_weight = 0.7  # share of the prices that counts when a pair's first demand chooses for all

        # Judging the result, in typical utilities.
        self.credit = 0.37  # share of freed capacity's price that counts as a gain while it is hot
        self.most_credit = 0.8
        self.polish_margin = 0.085  # loss, for each step of polish, that polishing may still make up
        self.long_polish = 22

        # Rounding the LP relaxation.
        self.oen_threshold = 0.4
        self.app_threshold = 0.65  # at full noise
