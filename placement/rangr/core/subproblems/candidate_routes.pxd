cdef Int _MOST_FOUND, _MOST_IN_ALL


@cython.final
cdef class CandidateRoutes:
    cdef Instance net
    cdef Routes routes
    cdef Reach reach
    cdef Multipliers multipliers
    cdef Rows rows
    cdef Scales scales
    cdef Partition partition
    cdef RelaxedTuning tuning
    cdef BoundedPriorityQueue queue
    cdef Random random
    cdef IntList group, route, value, found_group, found_route
    cdef Int subproblem, most_per_bundle

    cdef void add_for_group(self, Int group) noexcept nogil
    cdef void add_for_station(self, Int station) noexcept nogil
    cdef void _rank_options(self, Int group, double own_multiplier) noexcept nogil
    cdef void _rank_routes(self, Int group, Int route_set, double own_multiplier, double loss) noexcept nogil
    cdef bint _may_take(self, Int group, Int route) noexcept nogil
    cdef void _add_the_best(self, double own_multiplier) noexcept nogil
    cdef bint _is_dominated(self, Int first, Int group, Int route, Int value) noexcept nogil
