cimport cython

from rangr.core.data.instance cimport Instance
from rangr.core.memory cimport Arena, Int, Pulse, Random
from rangr.core.lagrangian.multipliers cimport Prices
from rangr.core.data.reach cimport Reach
from rangr.core.data.routes cimport Routes

cdef Int _WHIMS


@cython.final
cdef class Market(Arena):
    cdef Pulse pulse
    cdef Instance net
    cdef Routes routes
    cdef Reach reach
    cdef Prices prices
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
    cpdef Prices clear(self, Int rounds)
    cpdef Prices level(self, Int rounds)
    cdef bint _is_short_at(self, double price) noexcept nogil
