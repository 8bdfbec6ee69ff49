@cython.final
cdef class FacilityMoves(RelaxedComponent):
    cdef Facilities facilities
    cdef IntList touched
    cdef Ints touched_in, tried_in
    cdef Int attempts

    cpdef void attempt(self, Int bundle, double allowed) noexcept nogil
    cdef void _change(self, Int bundle, Int candidate) noexcept nogil
    cdef bint _is_due(self, double chance, double bundles) noexcept nogil
    cdef void _switch_on(self, Int candidate, Int old_oen) noexcept nogil
    cdef void _change_levels(self, Int oen, Int old_oen) noexcept nogil
    cdef void _open_app(self, Int candidate, Int place) noexcept nogil
    cdef void _open_for_displaced(self) noexcept nogil
    cdef void _close_competitors(self) noexcept nogil
    cdef void _rebalance(self, double allowed) noexcept nogil
    cdef void _touch(self, Int oen) noexcept nogil
    cdef void _relieve(self, Int row) noexcept nogil
    cdef void _fill(self, Int oen) noexcept nogil
    cdef bint _has_room(self, Int row) noexcept nogil
