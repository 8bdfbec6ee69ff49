@cython.final
cdef class RejectionReasons:
    cdef Instance net
    cdef Routes routes
    cdef Solution solution
    cdef Int closest_oen

    cdef str _reason(self, Int group)
    cdef str _obstacle(self, Int group, Int route_set)
