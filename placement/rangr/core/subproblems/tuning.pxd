cimport cython

from rangr.core.memory cimport Int


@cython.final
cdef class RelaxedTuning:
    cdef public double tight_above, lots_in_an_oen, cutoff, setup_weight, favour, own_share, app_threshold, first_heat
    cdef public double last_heat, first_stiffness, last_stiffness, early_stiffening, upf_stiffness, link_stiffness
    cdef public double walls_from, last_wall, toll, pricing, fastest_pricing, overload_pricing, first_chaining
    cdef public double more_chaining, chain_heat, hope, first_reshaping, last_reshaping, reshaping_heat, reshaping_hope
    cdef public double switching_on, switching_off, swapping_oens, levelling, moving_replicas, closing, replacing_apps
    cdef public double moving_apps, trading_apps, orphan_strain, settled_below
    cdef public Int finest_lot, fewest_choices, most_routes, choices_compared, longest_chain, ejections_tried
    cdef public Int sizes_compared, suitors_refused, rescues, rivals_tried, few_lots, settling_turns
    cdef public Int settling_patience
