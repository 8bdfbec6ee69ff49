cimport cython

from rangr.core.subproblems.tuning cimport DraftTuning
from rangr.core.data.instance cimport Instance
from rangr.core.memory cimport Int, IntList, Random, whole
from rangr.core.lagrangian.multipliers cimport Prices
from rangr.core.data.priority_queue cimport Ranking
from rangr.core.data.reach cimport Reach
from rangr.core.data.routes cimport Routes
from rangr.core.subproblems.rows cimport Rows
from rangr.core.subproblems.partition cimport Tiles
from rangr.core.subproblems.scales cimport Yardsticks

cdef Int _MOST_FOUND, _MOST_IN_ALL


@cython.final
cdef class Choices:
    cdef Instance net
    cdef Routes routes
    cdef Reach reach
    cdef Prices prices
    cdef Rows rows
    cdef Yardsticks yardsticks
    cdef Tiles tiles
    cdef DraftTuning tuning
    cdef Ranking ranking
    cdef Random random
    cdef IntList group, route, value, found
    cdef Int tile, most

    cdef void add_for_group(self, Int group) noexcept nogil
    cdef void add_for_station(self, Int station) noexcept nogil
    cdef void _rank_options(self, Int group, double own_price) noexcept nogil
    cdef void _rank_routes(self, Int group, Int lane, double own_price, double loss) noexcept nogil
    cdef bint _may_take(self, Int group, Int route) noexcept nogil
    cdef void _add_the_best(self, double own_price) noexcept nogil
    cdef bint _is_outdone(self, Int first, Int group, Int route, Int value) noexcept nogil
