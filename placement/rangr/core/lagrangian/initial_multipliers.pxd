cdef Int _NOISE_SAMPLES, _NOISE_MASK


@cython.final
cdef class InitialMultipliers(Arena):
    cdef ProgressCheck progress_check
    cdef Instance net
    cdef Routes routes
    cdef Reach reach
    cdef Multipliers multipliers
    cdef Random random
    cdef Reals used, step, upf_cpu, upf_extra, route_set_multiplier, route_set_traffic, noise
    cdef Ints route_set_route

    cdef void _start(self) noexcept nogil
    cdef void _set_oen_multipliers(self, Int oen, double cpu_multiplier, double upf_extra) noexcept nogil
    cdef void _find_cheapest_routes(self) noexcept nogil
    cdef void _choose_options(self, double noise_level) noexcept nogil
    cdef void _add_load(self, Int group, Int option) noexcept nogil
    cdef void _add_traffic(self, Int route_set) noexcept nogil
    cdef void _adjust(self) noexcept nogil
    cdef double _stepped(self, Int index, double multiplier, double capacity) noexcept nogil
    cpdef Multipliers balance(self, Int rounds)
    cpdef Multipliers uniform(self, Int rounds)
    cdef bint _is_short_at(self, double multiplier) noexcept nogil
