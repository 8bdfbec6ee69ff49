@cython.final
cdef class CircularLists(Arena):
    cdef Int first_head
    cdef Ints after, before

    cdef void remove(self, Int item) noexcept nogil
    cdef void append(self, Int list_index, Int item) noexcept nogil
    cdef Int next_in(self, Int list_index) noexcept nogil
