@cython.final
cdef class Partition(Arena):
    cdef Instance net
    cdef Reach reach
    cdef Rows rows
    cdef Scales scales
    cdef Random random
    cdef readonly Int count
    cdef Ints of_oen, of_group, expected_route
    cdef Reals expected_copies, expected_traffic

    cdef void _assign(self, Int group) noexcept nogil
    cdef double traffic_of(self, Int group) noexcept nogil
