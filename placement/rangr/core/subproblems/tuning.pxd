@cython.final
cdef class RelaxedTuning:
    cdef public double tight_link_load, bundles_in_an_oen, most_candidate_loss, setup_weight, candidate_bias
    cdef public double oen_share_weight, app_threshold, first_temperature, last_temperature, first_penalty_weight
    cdef public double last_penalty_weight, early_weight_growth, upf_weight_factor, link_weight_factor
    cdef public double linear_penalty_from, last_linear_penalty, fixed_penalty_share, multiplier_rate
    cdef public double fastest_multiplier_rate, overload_multiplier_rate, first_chain_chance, added_chain_chance
    cdef public double chain_temperature_factor, chain_tolerance, first_facility_work, last_facility_work
    cdef public double facility_temperature_factor, facility_tolerance, switch_on_chance, switch_off_chance
    cdef public double swap_oens_chance, change_level_chance, move_replica_chance, close_app_chance, replace_app_chance
    cdef public double move_app_chance, swap_apps_chance, overfull_above, balanced_below
    cdef public Int bundle_size_ratio, fewest_candidates, most_routes, candidates_compared, longest_chain
    cdef public Int ejections_tried, sizes_compared, most_refusals, openings_tried, closings_tried, few_bundles
    cdef public Int rebalancing_turns, rebalancing_failures
