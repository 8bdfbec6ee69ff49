"""The constants of the large neighbourhood search. `hack/perf/tune.py` can search them.

The optimum is flat: halving or doubling any one of them changes the mean gap by little.
"""


class Tuning:
    def __init__(self) -> None:
        # Choosing a move.
        self.structural_chance = 0.47  # of changing apps or replicas rather than only demands
        self.crowded_from = 30.0  # local allocations on an OEN from which that chance falls
        self.changes_per_step = 40  # a large move counts as several steps
        self.force_in_chance = 0.25  # among the other moves, of forcing a waiting demand in
        self.switch_on_chance = 0.03  # of trying an OEN that is off when its turn comes
        self.shift_chance = 0.25  # that a small move may shift demands to make room
        self.sharer_chance = 0.3  # that a move's next OEN is one that shares a pool, where there are any

        # Ruin.
        self.most_oens_ruined = 4
        self.most_evictions = 4  # on each of them
        self.evict_offloaded_chance = 0.2
        self.largest_tournament = 3  # allocations, of which the least efficient is evicted

        # Recreate.
        self.efficiency_cap = 1.7  # demands above it are all sure of a place, so chance orders them
        self.offload_priority = 0.53  # multiplies the efficiency of an offer to offload
        self.extra_candidates = 3  # offered beyond those that cover the room
        self.extra_candidates_tried = 8  # at most, while looking for those
        self.offer_chance = 0.85  # that a candidate is offered, if it needs no new app
        self.shift_above = 0.8  # the efficiency from which a demand is worth shifting another for
        self.consolidation_weight = 0.7  # the bonus for joining many demands of one app, in that app's idle CPU
        self.most_setup_weight = 1.8  # each move draws `Inserter.setup_weight` up to this
        self.most_score_noise = 0.125  # and `Inserter.score_noise`, in typical utilities
        self.most_order_noise = 0.32  # and `Recreate.order_noise`

        # Steering.
        self.anchor_move_chance = 0.5  # that a move is of whole steering keys
        self.pull_chance = 0.6  # that such a move brings one key to the OEN, rather than scattering a few
        self.swap_anchors_chance = 0.6  # that another key goes back in return
        self.co_anchored_weight = 0.7  # share of the costs that counts when a key's first demand chooses for all

        # Acceptance, in typical utilities.
        self.credit_weight = 0.37  # share of freed capacity's value that counts as a gain at high temperatures
        self.most_credit = 0.8
        self.polish_margin = 0.085  # the loss, for each step of polish, that polishing may still make up
        self.long_polish_steps = 22  # after an OEN is switched on or off

        # Rounding the LP relaxation: the shares above which an OEN and an app are on.
        self.oen_threshold = 0.4
        self.app_threshold = 0.65  # at full noise
