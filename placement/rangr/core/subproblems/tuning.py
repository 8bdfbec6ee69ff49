"""The constants of drafting. `hack/perf/tune.py` searches them over all families. Money is in `Yardsticks.unit`."""


class RelaxedTuning:
    def __init__(self) -> None:
        # Lots and their choices.
        self.tight_above = 0.53  # a link that the prices expect to be fuller than this gets a row
        self.bundles_in_an_oen = 6.2  # at least, where copies are small enough
        self.finest_bundle = 3  # a group's smallest lot is this many times smaller than its largest
        self.cutoff = 1.0  # a choice that loses more than this at the prices is left out
        self.fewest_candidates = 7  # but so many are kept anyway
        self.setup_weight = 0.76  # share of an OEN's and an app's own loss that counts against a choice
        self.most_routes = 3  # to one gate
        self.favour = 0.8  # how much more often the first choices are tried
        self.candidates_compared = 10  # at most, in one move

        # The start.
        self.own_share = 0.99  # how much an OEN's own share in the relaxation decides whether it is on
        self.app_threshold = 0.34  # an app with more than this share is on

        # Cooling. Each pair runs geometrically from the first stage to the last.
        self.first_temperature = 0.013
        self.last_temperature = 0.0046
        self.first_stiffness = 0.084
        self.last_stiffness = 0.67
        self.early_stiffening = 1.3
        self.upf_stiffness = 0.37  # against that of CPU
        self.link_stiffness = 0.67
        self.linear_penalty_from = 0.2  # the share of the way at which walls begin to rise
        self.last_linear_penalty = 0.92
        self.fixed_penalty = 0.57  # as a share of the wall
        self.multiplier_rate = 0.97  # how fast prices follow the load
        self.fastest_multiplier_rate = 0.1
        self.overload_multiplier_rate = 0.27

        # Ejection chains.
        self.first_chaining = 0.041  # chance that a turn is a chain
        self.more_chaining = 0.64  # added to it by the end
        self.chain_temperature = 0.51
        self.longest_chain = 3
        self.chain_tolerance = 0.083  # a chain goes on while its promise is no further than this below what is allowed
        self.ejections_tried = 4
        self.sizes_compared = 7

        # Reshaping.
        self.first_facility_move_share = 1.8  # its work, against that of all other moves
        self.last_facility_move_share = 0.22
        self.facility_move_temperature = 1.4
        self.facility_move_tolerance = 0.083

        # The chances of its changes.
        self.switching_on = 0.42
        self.switching_off = 0.53
        self.swapping_oens = 0.47
        self.levelling = 0.27
        self.moving_replicas = 0.99
        self.closing = 0.27
        self.replacing_apps = 0.23
        self.moving_apps = 0.35
        self.trading_apps = 0.52

        # What follows a change.
        self.clients_refused = 24  # in all, before a new gate stops asking
        self.orphan_strain = 0.42  # a lot that moved onto more strain than this still counts as without a place
        self.rescues = 3
        self.rivals_tried = 5
        self.few_bundles = 3  # on a rival that is worth trying to close
        self.settling_turns = 2
        self.settling_patience = 6
        self.settled_below = 0.013
