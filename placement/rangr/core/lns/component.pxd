cdef class LnsComponent(Arena):
    cdef readonly Solution solution
    cdef readonly ReducedCosts reduced_costs
    cdef readonly Random random
    cdef Instance net
    cdef Routes routes
    cdef Reach reach
    cdef Tuning tuning
