@cython.final
cdef class Multipliers(Arena):
    cdef readonly Instance net
    cdef Int size, first_cpu, first_bandwidth, first_pool, first_arc
    cdef Reals vector, scale
    cdef double typical_value, typical_cpu, typical_bandwidth

    cdef void _set_scales(self) noexcept nogil
    cdef double _pool_scale(self, Int resource, double value) noexcept nogil
    cdef double cpu(self, Int oen) noexcept nogil
    cdef double bandwidth(self, Int oen) noexcept nogil
    cdef double pool(self, Int pool) noexcept nogil
    cdef double metered_cpu(self, Int oen, Int app) noexcept nogil
    cdef double arc(self, Int arc) noexcept nogil
    cdef double margin(self, Int group, Int destination, double per_bit) noexcept nogil
    cdef void copy_from(self, Multipliers source) noexcept nogil
    cpdef bint any_on_pools_or_links(self)
