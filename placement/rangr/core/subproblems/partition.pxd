cimport cython

from rangr.core.data.instance cimport Instance
from rangr.core.memory cimport Arena, Int, Random
from rangr.core.data.reach cimport Reach
from rangr.core.subproblems.rows cimport Rows
from rangr.core.subproblems.scales cimport Scales


@cython.final
cdef class Partition(Arena):
    cdef Instance net
    cdef Reach reach
    cdef Rows rows
    cdef Scales scales
    cdef Random random
    cdef readonly Int count
    cdef Int* of_oen
    cdef Int* of_group
    cdef Int* expected_route
    cdef double* expected_copies
    cdef double* expected_traffic

    cdef void _settle(self, Int group) noexcept nogil
    cdef double traffic_of(self, Int group) noexcept nogil
