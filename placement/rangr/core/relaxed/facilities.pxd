@cython.final
cdef class Facilities(Arena):
    cdef Instance net
    cdef RelaxedSolution relaxed
    cdef Bundles bundles
    cdef Random random
    cdef RelaxedTuning tuning
    cdef IntList orphans, rivals

    cdef Int app_of(self, Int facility) noexcept nogil
    cdef bint open_for(self, Int candidate) noexcept nogil
    cdef bint switch_on(self, Int oen, double share) noexcept nogil
    cdef void _stock(self, Int oen) noexcept nogil
    cdef bint _is_promising(self, Int oen, Int app) noexcept nogil
    cdef bint has_clients(self, Int facility) noexcept nogil
    cdef bint open_app(self, Int oen, Int app) noexcept nogil
    cdef Int weak_app(self, Int oen) noexcept nogil
    cdef void attract(self, Int facility) noexcept nogil
    cdef void close_app(self, Int oen, Int app) noexcept nogil
    cdef void switch_off(self, Int oen) noexcept nogil
    cdef void _expel(self, Int facility) noexcept nogil
    cdef bint is_overfull(self, Int oen) noexcept nogil
    cdef void fit_level(self, Int oen) noexcept nogil
