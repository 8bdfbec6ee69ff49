"""The constants of the relaxed search. `hack/perf/tune.py` searches them over all families of networks.

Amounts of money, such as temperatures and tolerances, are in `Scales.unit`.
"""


class RelaxedTuning:
    def __init__(self) -> None:
        # Bundles and their candidate routes.
        self.tight_link_load = 0.53  # a link that the dual expects to be fuller than this gets a row
        self.bundles_in_an_oen = 6.2  # at least, where copies are small enough
        self.bundle_size_ratio = 3  # a group's smallest bundle is this many times smaller than its largest
        self.most_candidate_loss = 1.0  # a route that loses more than this at the multipliers is left out
        self.fewest_candidates = 7  # but this many are kept anyway
        self.setup_weight = 0.76  # share of an OEN's and an app's own loss that counts against a route
        self.most_routes = 3  # to one facility
        self.candidate_bias = 0.8  # how much more often the first candidates are tried
        self.candidates_compared = 10  # at most, in one move

        # The cold start.
        self.oen_share_weight = 0.99  # how much an OEN's own share in the LP relaxation decides whether it is on
        self.app_threshold = 0.34  # an app with more than this share is on

        # Cooling. The temperature and the weight of the quadratic penalty go geometrically from first to last.
        self.first_temperature = 0.013
        self.last_temperature = 0.0046
        self.first_penalty_weight = 0.084
        self.last_penalty_weight = 0.67
        self.early_weight_growth = 1.3  # the larger it is, the sooner the weight rises
        self.upf_weight_factor = 0.37  # relative to the weight for CPU
        self.link_weight_factor = 0.67
        self.linear_penalty_from = 0.2  # the share of the cooling after which the linear penalty rises
        self.last_linear_penalty = 0.92
        self.fixed_penalty_share = 0.57  # of the linear penalty
        self.multiplier_rate = 0.97  # how fast the multipliers follow the load
        self.fastest_multiplier_rate = 0.1
        self.overload_multiplier_rate = 0.27  # an overfull row's multiplier rises as if by this many more bundles

        # Ejection chains.
        self.first_chain_chance = 0.041  # that a turn is a chain
        self.added_chain_chance = 0.64  # by the end of the cooling
        self.chain_temperature_factor = 0.51
        self.longest_chain = 3  # in ejections
        self.chain_tolerance = 0.083  # a chain goes on while its linearised gain is within this of what is allowed
        self.ejections_tried = 4  # at most, for each ejection made
        self.sizes_compared = 7  # at most, for each ejection tried

        # Facility moves.
        self.first_facility_work = 1.8  # relative to the work of all other moves
        self.last_facility_work = 0.22
        self.facility_temperature_factor = 1.4
        self.facility_tolerance = 0.083  # a move is rebalanced if its linearised gain is within this of what is allowed
        self.switch_on_chance = 0.42
        self.switch_off_chance = 0.53
        self.swap_oens_chance = 0.47
        self.change_level_chance = 0.27
        self.move_replica_chance = 0.99
        self.close_app_chance = 0.27
        self.replace_app_chance = 0.23
        self.move_app_chance = 0.35
        self.swap_apps_chance = 0.52

        # The repairs that follow a facility move.
        self.most_refusals = 24  # clients that do better where they are, before a new facility stops asking
        self.overfull_above = 0.42  # a bundle that moved to an OEN with more overload penalty is still displaced
        self.openings_tried = 3  # for displaced bundles
        self.closings_tried = 5  # of competing facilities
        self.few_bundles = 3  # at most, on a competitor that is worth trying to close
        self.rebalancing_turns = 2
        self.rebalancing_failures = 6  # before it gives up on a row
        self.balanced_below = 0.013  # a row whose penalty is this close to its multiplier's charge is left alone
