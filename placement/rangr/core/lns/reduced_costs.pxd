cimport cython

from rangr.core.data.instance cimport Instance
from rangr.core.data.priority_queue cimport BoundedPriorityQueue
from rangr.core.data.reach cimport Reach
from rangr.core.data.routes cimport Routes
from rangr.core.lagrangian.multipliers cimport Multipliers
from rangr.core.lagrangian.subgradient cimport SubgradientDescent
from rangr.core.lns.tuning cimport Tuning
from rangr.core.memory cimport INFINITE, Arena, Int, Ints, Reals


@cython.final
cdef class ReducedCosts(Arena):
    cdef Instance net
    cdef Routes routes
    cdef Reach reach
    cdef SubgradientDescent descent
    cdef Multipliers multipliers
    cdef BoundedPriorityQueue queue
    cdef Reals cpu_multiplier, bandwidth_multiplier, route_multiplier, route_set_multiplier, fallback
    cdef Ints ranked_group, ranked_route_set
    cdef Tuning tuning

    cdef double _metered_for_all(self, Int oen) noexcept nogil
    cdef void _sum_route_multipliers(self) noexcept nogil
    cdef void _find_fallbacks(self) noexcept nogil
    cdef void _rank_candidates(self, Int destination) noexcept nogil
    cdef double cost(self, Int group, Int destination, double route_multiplier) noexcept nogil
    cdef double efficiency(self, Int group, Int destination, double route_multiplier) noexcept nogil
