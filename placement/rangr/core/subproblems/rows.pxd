cimport cython

from rangr.core.lagrangian.subgradient cimport SubgradientDescent
from rangr.core.subproblems.tuning cimport RelaxedTuning
from rangr.core.data.instance cimport Instance
from rangr.core.memory cimport Arena, Int, IntList
from rangr.core.data.routes cimport Routes


@cython.final
cdef class Rows(Arena):
    cdef Instance net
    cdef Routes routes
    cdef SubgradientDescent descent
    cdef RelaxedTuning tuning
    cdef IntList arcs, link
    cdef Int first_of_links, size
    cdef Int* first_at
    cdef Int* next_at
    cdef Int* takes_one
    cdef Int* row_of
    cdef Int* first_link

    cdef Int arc_of(self, Int row) noexcept nogil
    cdef double multiplier(self, Int row) noexcept nogil
    cdef double multiplier_of_route(self, Int route) noexcept nogil
    cdef bint includes(self, Int route, Int other) noexcept nogil
    cdef void _find_links(self) noexcept nogil
    cdef void _list_by_route(self) noexcept nogil
    cdef bint _may_fill(self, Int arc) noexcept nogil
    cdef bint _takes_one(self, Int station) noexcept nogil
