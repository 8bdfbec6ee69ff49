@cython.final
cdef class Tuning:
    cdef public double structural_chance, crowded_from, force_in_chance, switch_on_chance, shift_chance, sharer_chance
    cdef public double evict_offloaded_chance, efficiency_cap, offload_priority, offer_chance, shift_above
    cdef public double consolidation_weight, most_setup_weight, most_score_noise, most_order_noise, anchor_move_chance
    cdef public double pull_chance, swap_anchors_chance, co_anchored_weight, credit_weight, most_credit, polish_margin
    cdef public double oen_threshold, app_threshold
    cdef public Int changes_per_step, most_oens_ruined, most_evictions, largest_tournament, extra_candidates
    cdef public Int extra_candidates_tried, long_polish_steps
