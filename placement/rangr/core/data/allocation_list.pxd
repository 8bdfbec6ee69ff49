@cython.final
cdef class AllocationList:
    cdef IntList group, route, copies

    cdef Int size(self) noexcept nogil
    cdef void clear(self) noexcept nogil
    cdef void push(self, Int group, Int route, Int copies) noexcept nogil
