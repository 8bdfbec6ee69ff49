cimport cython

from rangr.core.memory cimport Int


@cython.final
cdef class Tuning:
    cdef double structural, roomy, forcing, switching_on, shifting, sharing, evicting_offloaded
    cdef Int oens_shuffled, evictions, contestants, extra_wishes, wishes_skipped, long_polish, journal_per_step
    cdef double efficiency_cap, offload_priority, wish_chance, shift_above, gathering
    cdef double most_setup_weight, most_noise, most_blur
    cdef double credit, most_credit, polish_margin, oen_threshold, app_threshold
    cdef double moving_pairs, pulling, swapping_pairs, mates_price
