cimport cython

from rangr.core.memory cimport Arena, Int


@cython.final
cdef class BoundedPriorityQueue(Arena):
    cdef Int size
    cdef double* keys
    cdef Int* items

    cdef void push(self, double key, Int item) noexcept nogil
    cdef Int pop(self) noexcept nogil
