cdef Int ROWS_PER_OEN

cdef Int cpu_row(Int oen) noexcept nogil
cdef Int upf_row(Int oen) noexcept nogil
cdef Int oen_of_row(Int row) noexcept nogil
cdef bint is_upf_row(Int row) noexcept nogil


@cython.final
cdef class Rows(Arena):
    cdef Instance net
    cdef Routes routes
    cdef SubgradientDescent descent
    cdef RelaxedTuning tuning
    cdef IntList arcs, link
    cdef Int first_of_links, size
    cdef Ints first_group, next_group, takes_one, row_of, first_link

    cdef Int arc_of(self, Int row) noexcept nogil
    cdef double multiplier(self, Int row) noexcept nogil
    cdef double multiplier_of_route(self, Int route) noexcept nogil
    cdef bint includes(self, Int route, Int other_route) noexcept nogil
    cdef void _find_links(self) noexcept nogil
    cdef void _list_by_route(self) noexcept nogil
    cdef bint _may_fill(self, Int arc) noexcept nogil
    cdef bint _takes_one(self, Int station) noexcept nogil
