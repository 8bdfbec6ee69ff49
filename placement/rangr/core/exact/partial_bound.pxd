cimport cython

from rangr.core.data.instance cimport Instance
from rangr.core.solution.solution cimport Ledger
from rangr.core.memory cimport Arena, Int, IntList
from rangr.core.lagrangian.multipliers cimport Prices


@cython.final
cdef class Outlook(Arena):
    cdef Instance net
    cdef Ledger ledger
    cdef Prices prices
    cdef IntList turn_group, turn_route, priced_arcs
    cdef double* surplus
    cdef double* of_later_groups

    cdef void _prepare(self) noexcept nogil
    cdef double _margin(self, Int group, Int route) noexcept nogil
    cdef double from_turn(self, Int turn) noexcept nogil
    cdef double _of_oen(self, Int oen) noexcept nogil
