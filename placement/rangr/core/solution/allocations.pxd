cdef class Allocations(Arena):
    cdef readonly Instance net
    cdef readonly Routes routes
    cdef readonly Reach reach
    cdef Ints newest_allocation, first_member, members, member_count
    cdef IntList group, route, copies, older, slot, free_allocations

    cdef void _lay_out_members(self) noexcept nogil
    cdef inline Int member(self, Int destination, Int index) noexcept nogil
    cdef inline Int random_member(self, Int destination, Random random) noexcept nogil
    cdef inline Int destination_of(self, Int allocation) noexcept nogil
    cdef tuple _as_tuple(self, Int allocation)
    cdef Int _open_allocation(self, Int group, Int route) noexcept nogil
    cdef void _close_allocation(self, Int allocation, Int newer) noexcept nogil
    cdef void _change_copies(self, Int group, Int route, Int copies) noexcept nogil
