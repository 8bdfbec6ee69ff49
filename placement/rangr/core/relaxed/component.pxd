cdef class RelaxedComponent(Arena):
    cdef readonly RelaxedSolution relaxed
    cdef Instance net
    cdef Bundles bundles
    cdef CapacityPenalties penalties
    cdef Random random
    cdef RelaxedTuning tuning
