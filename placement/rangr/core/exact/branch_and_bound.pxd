@cython.final
cdef class BranchAndBound:
    cdef Solution solution
    cdef PartialBound bound_at_multipliers, bound_at_zero
    cdef IntList turn_group, turn_route, best
    cdef readonly Int best_objective, nodes_left
    cdef Int objective_step

    cpdef bint beat(self, Int objective, Int nodes)
    cdef void _decide_from(self, Int first_turn) noexcept nogil
    cdef bint _is_hopeless(self, Int turn) noexcept nogil
