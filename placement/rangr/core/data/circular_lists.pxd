@cython.final
cdef class CircularLists(Arena):
    cdef Int first_head
    cdef Ints after, before

    cdef void leave(self, Int item) noexcept nogil
    cdef void join(self, Int circle, Int item) noexcept nogil
    cdef Int next_in(self, Int circle) noexcept nogil
