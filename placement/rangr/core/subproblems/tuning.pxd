@cython.final
cdef class RelaxedTuning:
    cdef public double tight_above, bundles_in_an_oen, cutoff, setup_weight, favour, own_share, app_threshold
    cdef public double first_temperature, last_temperature, first_stiffness, last_stiffness, early_stiffening
    cdef public double upf_stiffness, link_stiffness, linear_penalty_from, last_linear_penalty, fixed_penalty
    cdef public double multiplier_rate, fastest_multiplier_rate, overload_multiplier_rate, first_chaining
    cdef public double more_chaining, chain_temperature, chain_tolerance, first_facility_move_share
    cdef public double last_facility_move_share, facility_move_temperature, facility_move_tolerance, switching_on
    cdef public double switching_off, swapping_oens, levelling, moving_replicas, closing, replacing_apps, moving_apps
    cdef public double trading_apps, orphan_strain, settled_below
    cdef public Int finest_bundle, fewest_candidates, most_routes, candidates_compared, longest_chain, ejections_tried
    cdef public Int sizes_compared, clients_refused, rescues, rivals_tried, few_bundles, settling_turns
    cdef public Int settling_patience
