@cython.final
cdef class RouteRestorer:
    cdef Instance net
    cdef Routes routes
    cdef Solution solution
    cdef AllocationList displaced

    cdef bint _restore(self, Int allocation) noexcept nogil
    cdef void _displace_from(self, Int group, Int arc, Int traffic) noexcept nogil
    cdef bint _reroute(self, Int group, Int destination, Int copies) noexcept nogil
