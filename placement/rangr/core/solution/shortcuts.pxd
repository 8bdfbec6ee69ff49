@cython.final
cdef class Shortcuts:
    cdef Instance net
    cdef Routes routes
    cdef Reach reach
    cdef Solution solution

    cpdef void run(self)
    cdef void _shorten(self, Int group, Int old_route, Int copies) noexcept nogil
    cdef Int _move(self, Int group, Int old_route, Int route, Int copies) noexcept nogil
