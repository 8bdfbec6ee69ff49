cimport cython

from rangr.core.data.instance cimport Instance
from rangr.core.memory cimport Arena, Int
from rangr.core.data.routes cimport Routes


@cython.final
cdef class Reach(Arena):
    cdef readonly Instance net
    cdef readonly Routes routes
    cdef readonly Int options
    cdef Int* first_option
    cdef Int* option_route_set
    cdef Int* option_destination
    cdef Int* first_candidate
    cdef Int* candidate_group
    cdef Int* candidate_route_set
    cdef Int* filled

    cdef Int option_at(self, Int group, Int destination) noexcept nogil
    cdef void _count(self) noexcept nogil
    cdef void _fill(self) noexcept nogil
