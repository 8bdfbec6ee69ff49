@cython.final
cdef class Reach(Arena):
    cdef readonly Instance net
    cdef readonly Routes routes
    cdef readonly Int options
    cdef Ints first_option, first_offloaded, option_route_set, option_destination, first_candidate, candidate_group
    cdef Ints candidate_route_set, filled

    cdef Int options_start(self, Int group, Int offloaded) noexcept nogil
    cdef Int options_end(self, Int group, Int offloaded) noexcept nogil
    cdef Int candidate_count(self, Int destination) noexcept nogil
    cdef Int option_at(self, Int group, Int destination) noexcept nogil
    cdef void _count(self) noexcept nogil
    cdef void _fill(self) noexcept nogil
