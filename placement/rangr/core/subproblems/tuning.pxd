cimport cython

from rangr.core.memory cimport Int


@cython.final
cdef class RelaxedTuning:
    cdef public double tight_above, bundles_in_an_oen, cutoff, setup_weight, favour, own_share, app_threshold, first_temperature
    cdef public double last_temperature, first_stiffness, last_stiffness, early_stiffening, upf_stiffness, link_stiffness
    cdef public double linear_penalty_from, last_linear_penalty, fixed_penalty, multiplier_rate, fastest_multiplier_rate, overload_multiplier_rate, first_chaining
    cdef public double more_chaining, chain_temperature, chain_tolerance, first_facility_move_share, last_facility_move_share, facility_move_temperature, facility_move_tolerance
    cdef public double switching_on, switching_off, swapping_oens, levelling, moving_replicas, closing, replacing_apps
    cdef public double moving_apps, trading_apps, orphan_strain, settled_below
    cdef public Int finest_bundle, fewest_candidates, most_routes, candidates_compared, longest_chain, ejections_tried
    cdef public Int sizes_compared, clients_refused, rescues, rivals_tried, few_bundles, settling_turns
    cdef public Int settling_patience
