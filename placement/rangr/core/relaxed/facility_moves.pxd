@cython.final
cdef class FacilityMoves(Arena):
    cdef Instance net
    cdef RelaxedSolution relaxed
    cdef Facilities facilities
    cdef Bundles bundles
    cdef Random random
    cdef RelaxedTuning tuning
    cdef IntList touched
    cdef Ints touched_in, tried_in
    cdef Int attempts

    cdef void attempt(self, Int bundle, double allowed) noexcept nogil
    cdef void _change(self, Int bundle, Int candidate) noexcept nogil
    cdef bint _is_due(self, double chance, double bundles) noexcept nogil
    cdef void _switch_on(self, Int candidate, Int rival) noexcept nogil
    cdef void _change_levels(self, Int oen, Int other) noexcept nogil
    cdef void _open_app(self, Int candidate, Int place) noexcept nogil
    cdef void _rescue_orphans(self) noexcept nogil
    cdef void _close_rivals(self) noexcept nogil
    cdef void _settle(self, double allowed) noexcept nogil
    cdef void _touch(self, Int oen) noexcept nogil
    cdef void _relieve(self, Int row) noexcept nogil
    cdef void _fill(self, Int oen) noexcept nogil
    cdef bint _has_room(self, Int row) noexcept nogil
