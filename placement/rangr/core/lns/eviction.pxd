@cython.final
cdef class Evictor(LnsComponent):
    cdef Recreate recreate

    cdef void evict(self, Int destination, Int tournament_size) noexcept nogil
    cdef void evict_some(self, Int oen, Int allocations) noexcept nogil
    cdef bint free_cpu(self, Int oen, Int cpu) noexcept nogil
    cdef void free_upf(self, Int oen, Int traffic) noexcept nogil
    cdef void free_arc(self, Int group, Int arc) noexcept nogil
