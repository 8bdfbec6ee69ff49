cimport cython

from rangr.core.memory cimport Int


@cython.final
cdef class Tuning:
    cdef public double structural, roomy, forcing, switching_on, shifting, sharing, evicting_offloaded
    cdef public Int oens_shuffled, evictions, contestants, extra_candidates, candidates_skipped, long_polish, undo_log_per_step
    cdef public double efficiency_cap, offload_priority, offer_chance, shift_above, gathering
    cdef public double most_setup_weight, most_noise, most_blur
    cdef public double credit, most_credit, polish_margin, oen_threshold, app_threshold
    cdef public double moving_anchors, pulling, swapping_anchors, co_anchored_weight
