@cython.final
cdef class FirstFit(Arena):
    cdef Instance net
    cdef Reach reach
    cdef Solution solution
    cdef Ints order, wanted
    cdef Int considered

    cdef void _switch_on(self) noexcept nogil
    cdef bint _place_on_first(self, Int group, Int offloaded) noexcept nogil
