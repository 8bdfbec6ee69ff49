@cython.final
cdef class SubgradientDescent(Arena):
    cdef ProgressCheck progress_check
    cdef readonly Dual dual
    cdef readonly Multipliers multipliers
    cdef readonly double lowest
    cdef readonly AccessLinks access
    cdef Multipliers best
    cdef Int free_multipliers
    cdef Reals momentum, mean_magnitude, link_load, oen_mean, traffic_mean, app_mean

    cdef double _descend(self, Int steps, double first_rate, double last_rate) noexcept nogil
    cdef void _step(self, double rate, double weight) noexcept nogil
    cdef double _scale(self, Int index) noexcept nogil
    cdef void _average(self, double weight) noexcept nogil
    cdef double _proven_value(self) noexcept nogil
    cpdef double run(self, Int steps, double first_rate, double last_rate)
    cpdef bint do_without_links(self, double tolerance)
    cpdef void keep_links_at_zero(self)
