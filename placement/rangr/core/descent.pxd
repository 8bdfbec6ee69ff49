cimport cython

from rangr.core.dual cimport Dual
from rangr.core.memory cimport Arena, Int
from rangr.core.prices cimport Prices


@cython.final
cdef class Descent(Arena):
    cdef Dual dual
    cdef Prices prices, best
    cdef double* momentum
    cdef double* energy
    cdef double* oen_mean
    cdef double* traffic_mean
    cdef double* app_mean

    cdef double _descend(self, Int steps, double first_rate, double last_rate) noexcept nogil
    cdef void _step(self, double rate, double weight) noexcept nogil
    cdef void _average(self, double weight) noexcept nogil
    cdef double proven(self) noexcept nogil
    cpdef double run(self, Int steps, double first_rate, double last_rate)
