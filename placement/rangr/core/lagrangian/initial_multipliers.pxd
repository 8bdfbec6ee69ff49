cimport cython

from rangr.core.data.instance cimport Instance
from rangr.core.memory cimport Arena, Int, ProgressCheck, Random
from rangr.core.lagrangian.multipliers cimport Multipliers
from rangr.core.data.reach cimport Reach
from rangr.core.data.routes cimport Routes

cdef Int _WHIMS


@cython.final
cdef class InitialMultipliers(Arena):
    cdef ProgressCheck pulse
    cdef Instance net
    cdef Routes routes
    cdef Reach reach
    cdef Multipliers prices
    cdef Random random
    cdef double* used
    cdef double* step
    cdef double* upf_cpu
    cdef double* upf_rent
    cdef double* lane_price
    cdef Int* lane_route
    cdef double* lane_traffic
    cdef double* whim

    cdef void _open(self) noexcept nogil
    cdef void _price_oen(self, Int oen, double cpu_price, double upf_rent) noexcept nogil
    cdef void _price_lanes(self) noexcept nogil
    cdef void _trade(self, double caprice) noexcept nogil
    cdef void _buy(self, Int group, Int option) noexcept nogil
    cdef void _carry(self, Int lane) noexcept nogil
    cdef void _adjust(self) noexcept nogil
    cdef double _moved(self, Int index, double price, double supply) noexcept nogil
    cpdef Multipliers clear(self, Int rounds)
    cpdef Multipliers level(self, Int rounds)
    cdef bint _is_short_at(self, double price) noexcept nogil
