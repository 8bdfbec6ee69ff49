cdef Int _KNAPSACK_NODES


@cython.final
cdef class AccessLinks(Arena):
    cdef Instance net
    cdef Dual dual
    cdef Multipliers multipliers
    cdef BoundedPriorityQueue queue
    cdef IntList items
    cdef readonly IntList full
    cdef Ints first_group, next_group, room, trying, taken
    cdef Reals subgradient
    cdef double best, upper_bound
    cdef Int nodes_left

    cpdef void absorb_link_multipliers(self)
    cdef void _find_full_stations(self) noexcept nogil
    cdef double overcounted(self) noexcept nogil
    cdef double _overcounted_at(self, Int station) noexcept nogil
    cdef void _branch(self, Int item, Int room, double value) noexcept nogil
    cdef void _keep_if_best(self, Int items, double value) noexcept nogil
    cdef double _fractional_bound(self, Int first_item, Int room) noexcept nogil
