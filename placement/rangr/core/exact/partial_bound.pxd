@cython.final
cdef class PartialBound(Arena):
    cdef Instance net
    cdef Solution solution
    cdef Multipliers multipliers
    cdef IntList groups, routes, arcs_with_multipliers
    cdef Reals surplus, of_later_groups

    cdef void _prepare(self) noexcept nogil
    cdef double _margin(self, Int group, Int route) noexcept nogil
    cdef double from_variable(self, Int variable) noexcept nogil
    cdef double _of_oen(self, Int oen) noexcept nogil
