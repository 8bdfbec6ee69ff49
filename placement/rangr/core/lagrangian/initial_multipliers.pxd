cdef Int _NOISE_SAMPLES


@cython.final
cdef class InitialMultipliers(Arena):
    cdef ProgressCheck progress_check
    cdef Instance net
    cdef Routes routes
    cdef Reach reach
    cdef Multipliers multipliers
    cdef Random random
    cdef Reals used, step, upf_cpu, upf_rent, route_set_multiplier, route_set_traffic, noise
    cdef Ints route_set_route

    cdef void _open(self) noexcept nogil
    cdef void _set_oen_multipliers(self, Int oen, double cpu_multiplier, double upf_rent) noexcept nogil
    cdef void _find_cheapest_routes(self) noexcept nogil
    cdef void _trade(self, double noise_level) noexcept nogil
    cdef void _buy(self, Int group, Int option) noexcept nogil
    cdef void _carry(self, Int route_set) noexcept nogil
    cdef void _adjust(self) noexcept nogil
    cdef double _moved(self, Int index, double multiplier, double supply) noexcept nogil
    cpdef Multipliers clear(self, Int rounds)
    cpdef Multipliers level(self, Int rounds)
    cdef bint _is_short_at(self, double multiplier) noexcept nogil
