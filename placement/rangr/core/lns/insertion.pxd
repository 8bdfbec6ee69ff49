@cython.final
cdef class Inserter(LnsComponent):
    cdef IntList touched, forced_keys
    cdef Ints is_touched, forced_anchor
    cdef double setup_weight, score_noise, best_score
    cdef Int tabu_oen, tabu_app, best_route
    cdef Reals key_surplus, key_cpu

    cpdef void touch(self, Int oen) noexcept nogil
    cdef void end_move(self) noexcept nogil
    cdef void place(self, Int group, Int offloaded, Int only_route_set) noexcept nogil
    cdef void force_anchor(self, Int steering_key, Int oen) noexcept nogil
    cdef bint _weigh_anchors(self, Int group) noexcept nogil
    cdef void _add_key_surplus(self, Int group) noexcept nogil
    cdef bint _may_anchor(self, Int group, Int oen) noexcept nogil
    cdef Int _wanted(self, Int group, Int offloaded) noexcept nogil
    cdef void _consider(self, Int group, Int destination, Int route_set, bint for_key) noexcept nogil
    cdef double _setup_cost(self, Int group, Int destination) noexcept nogil
    cdef Int cheapest_route(self, Int group, Int route_set) noexcept nogil
    cdef bint take(self, Int group, Int route, Int wanted) noexcept nogil
    cdef void _withdraw_offloaded(self, Int group, Int copies) noexcept nogil
    cdef double value_freed_since(self, Int mark) noexcept nogil
    cpdef bint place_by_shifting(self, Int group) noexcept nogil
    cdef bint _shift(self, Int allocation) noexcept nogil
