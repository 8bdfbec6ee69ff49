@cython.final
cdef class ReducedCosts(Arena):
    cdef Instance net
    cdef Routes routes
    cdef Reach reach
    cdef SubgradientDescent descent
    cdef Multipliers multipliers
    cdef BoundedPriorityQueue queue
    cdef Reals cpu_multiplier, bandwidth_multiplier, route_multiplier, route_set_multiplier, offload_surplus
    cdef Ints ranked_group, ranked_route_set
    cdef Tuning tuning

    cdef double _metered_for_all(self, Int oen) noexcept nogil
    cdef void _sum_route_multipliers(self) noexcept nogil
    cdef void _find_offload_surpluses(self) noexcept nogil
    cdef void _rank_candidates(self, Int destination) noexcept nogil
    cdef double of_option(self, Int option) noexcept nogil
    cdef double cost(self, Int group, Int destination, double route_multiplier) noexcept nogil
    cdef double efficiency(self, Int group, Int destination, double route_multiplier) noexcept nogil
