cimport cython

from rangr.core.lagrangian.subgradient cimport SubgradientDescent
from rangr.core.data.instance cimport Instance
from rangr.core.memory cimport Arena, Int
from rangr.core.lagrangian.multipliers cimport Multipliers
from rangr.core.data.priority_queue cimport BoundedPriorityQueue
from rangr.core.data.reach cimport Reach
from rangr.core.data.routes cimport Routes
from rangr.core.lns.tuning cimport Tuning


@cython.final
cdef class ReducedCosts(Arena):
    cdef Instance net
    cdef Routes routes
    cdef Reach reach
    cdef SubgradientDescent descent
    cdef Multipliers prices
    cdef BoundedPriorityQueue ranking
    cdef double* cpu_price
    cdef double* bandwidth_price
    cdef double* route_price
    cdef double* lane_price
    cdef double* fallback
    cdef Int* ranked_group
    cdef Int* ranked_lane
    cdef Tuning tuning

    cdef double _metered_for_all(self, Int oen) noexcept nogil
    cdef void _price_routes(self) noexcept nogil
    cdef void _find_fallbacks(self) noexcept nogil
    cdef void _rank_candidates(self, Int site) noexcept nogil
    cdef double cost(self, Int group, Int site, double route_price) noexcept nogil
    cdef double efficiency(self, Int group, Int site, double route_price) noexcept nogil
