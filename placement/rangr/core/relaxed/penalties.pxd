cimport cython

from rangr.core.subproblems.bundles cimport Bundles
from rangr.core.memory cimport Arena, Int


@cython.final
cdef class CapacityPenalties(Arena):
    cdef Bundles lots
    cdef double* excess
    cdef double* price
    cdef double* stiffness
    cdef double* slack
    cdef double* wall
    cdef double* energy
    cdef double toll, charged, priced
    cdef Int overfull

    cdef double energy_at(self, Int row, double excess) noexcept nogil
    cdef double charge(self, Int row, double load) noexcept nogil
    cdef void add(self, Int row, double load) noexcept nogil
    cdef double strain(self, Int row) noexcept nogil
    cdef void tune(self, Int row, double price, double stiffness, double wall) noexcept nogil
