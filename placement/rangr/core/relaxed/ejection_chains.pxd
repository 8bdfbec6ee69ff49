@cython.final
cdef class EjectionChains(RelaxedComponent):
    cpdef void attempt(self, Int bundle, double allowed) noexcept nogil
    cdef Int _open_candidate(self, Int bundle) noexcept nogil
    cdef Int _most_overloaded(self) noexcept nogil
    cdef Int _worse_row(self, Int worst, Int row) noexcept nogil
    cdef bint _eject_from(self, Int row) noexcept nogil
    cdef Int _bundle_to_eject(self, Int row) noexcept nogil
    cdef bint _has_moved(self, Int bundle) noexcept nogil
