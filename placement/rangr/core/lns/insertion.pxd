@cython.final
cdef class Inserter(Arena):
    cdef Instance net
    cdef Routes routes
    cdef Reach reach
    cdef Solution solution
    cdef ReducedCosts reduced_costs
    cdef Random random
    cdef IntList touched, directed
    cdef Ints is_touched, forced_anchor
    cdef double setup_weight, noise, best_score
    cdef Int banned_oen, banned_app, best_route
    cdef Reals appeal, appeal_cpu

    cdef void touch(self, Int oen) noexcept nogil
    cdef void forget(self) noexcept nogil
    cdef void place(self, Int group, Int offloaded, Int only_route_set) noexcept nogil
    cdef void direct(self, Int steering_key, Int oen) noexcept nogil
    cdef bint _weigh_anchors(self, Int group) noexcept nogil
    cdef void _add_appeal(self, Int group) noexcept nogil
    cdef bint _is_open(self, Int group, Int oen) noexcept nogil
    cdef Int _wanted(self, Int group, Int offloaded) noexcept nogil
    cdef void _consider(self, Int group, Int destination, Int route_set, bint for_key) noexcept nogil
    cdef double _setup_cost(self, Int group, Int destination) noexcept nogil
    cdef Int cheapest_route(self, Int group, Int route_set) noexcept nogil
    cdef bint take(self, Int group, Int route, Int wanted) noexcept nogil
    cdef void _recall(self, Int group, Int copies) noexcept nogil
    cdef double worth_freed_since(self, Int mark) noexcept nogil
    cdef bint place_by_shifting(self, Int group) noexcept nogil
    cdef bint _shift(self, Int allocation) noexcept nogil
