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
    cdef Int* option_lane
    cdef Int* option_site
    cdef Int* first_candidate
    cdef Int* candidate_group
    cdef Int* candidate_lane
    cdef Int* filled

    cdef Int option_at(self, Int group, Int site) noexcept nogil
    cdef void _count(self) noexcept nogil
    cdef void _fill(self) noexcept nogil
