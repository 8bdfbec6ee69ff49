@cython.final
cdef class EjectionChains:
    cdef RelaxedSolution relaxed
    cdef Bundles bundles
    cdef CapacityPenalties penalties
    cdef RelaxedTuning tuning

    cdef void attempt(self, Int bundle, double allowed) noexcept nogil
    cdef Int _open_candidate(self, Int bundle) noexcept nogil
    cdef Int _most_strained(self) noexcept nogil
    cdef Int _worse(self, Int worst, Int row) noexcept nogil
    cdef bint _eject_from(self, Int row) noexcept nogil
    cdef Int _fitting(self, Int row) noexcept nogil
    cdef bint _has_moved(self, Int bundle) noexcept nogil
