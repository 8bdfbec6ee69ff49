@cython.final
cdef class Scales:
    cdef Instance net
    cdef Reach reach
    cdef SubgradientDescent descent
    cdef Multipliers multipliers
    cdef Rows rows
    cdef Int cpu_step
    cdef readonly double unit

    cdef Int copies_in_a_bundle(self, Int group) noexcept nogil
    cdef double value(self, Int group, Int destination) noexcept nogil
    cdef double margin(self, Int group, Int route) noexcept nogil
    cdef double setup_loss(self, Int group, Int destination) noexcept nogil
    cdef void _measure(self) noexcept nogil
    cdef double _pools_value(self, Int oen) noexcept nogil
