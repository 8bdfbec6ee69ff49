@cython.final
cdef class BranchAndBound:
    cdef Solution solution
    cdef PartialBound bound_at_multipliers, bound_at_zero
    cdef IntList groups, routes
    cdef SavedSolution best
    cdef readonly Int best_objective, nodes_left
    cdef Int objective_step

    cpdef bint beat(self, Int objective, Int nodes)
    cdef void _branch_from(self, Int first_variable) noexcept nogil
    cdef bint _can_prune(self, Int variable) noexcept nogil
