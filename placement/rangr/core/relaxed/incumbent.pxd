@cython.final
cdef class RelaxedIncumbent:
    cdef IntList oens, levels
    cdef AllocationList allocations

    cpdef void allocate_into(self, Solution solution)
    cdef void _allocate(self, Solution solution, Int index) noexcept nogil
