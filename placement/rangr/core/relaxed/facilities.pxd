@cython.final
cdef class Facilities(RelaxedComponent):
    cdef IntList displaced, competitors

    cdef bint open_for(self, Int candidate) noexcept nogil
    cpdef bint switch_on(self, Int oen, double share) noexcept nogil
    cdef void _open_other_apps(self, Int oen) noexcept nogil
    cdef bint _is_promising(self, Int oen, Int app) noexcept nogil
    cpdef bint open_app(self, Int oen, Int app) noexcept nogil
    cdef Int weak_app(self, Int oen) noexcept nogil
    cdef void attract(self, Int facility) noexcept nogil
    cpdef void close_app(self, Int oen, Int app) noexcept nogil
    cpdef void switch_off(self, Int oen) noexcept nogil
    cdef void _expel(self, Int facility) noexcept nogil
    cdef bint lacks_room(self, Int bundle) noexcept nogil
    cpdef void fit_level(self, Int oen) noexcept nogil
