@cython.final
cdef class Tuning:
    cdef public double structural, roomy, forcing, switching_on, shifting, sharing, evicting_offloaded, efficiency_cap
    cdef public double offload_priority, offer_chance, shift_above, gathering, most_setup_weight, most_noise, most_blur
    cdef public double credit, most_credit, polish_margin, oen_threshold, app_threshold, moving_anchors, pulling
    cdef public double swapping_anchors, co_anchored_weight
    cdef public Int oens_shuffled, evictions, contestants, extra_candidates, candidates_skipped, long_polish
    cdef public Int undo_log_per_step
