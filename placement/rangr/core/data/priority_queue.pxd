@cython.final
cdef class BoundedPriorityQueue(Arena):
    cdef Int size
    cdef Reals keys
    cdef Ints items

    cdef void push(self, double key, Int item) noexcept nogil
    cdef Int pop(self) noexcept nogil
