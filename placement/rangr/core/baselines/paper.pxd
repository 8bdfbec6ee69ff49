@cython.final
cdef class RanGr(Arena):
    cdef Instance net
    cdef Reach reach
    cdef Solution solution
    cdef Ints order, closed, reserved_cpu, reserved_app
    cdef AllocationList anchored

    cdef void _anchor_and_place(self) noexcept nogil
    cdef void _anchor(self, Int group) noexcept nogil
    cdef Int _anchor_on_best(self, Int group, Int offloaded, Int wanted) noexcept nogil
    cdef Int _cpu_left_after(self, Int group, Int destination, Int copies) noexcept nogil
    cdef void _reserve(self, Int group, Int route, Int copies) noexcept nogil
    cdef void _release_reservations(self) noexcept nogil
    cdef void _place(self, Int group, Int route, Int copies) noexcept nogil
    cdef Int _place_on(self, Int group, Int destination, Int wanted) noexcept nogil
    cdef void _close_unprofitable(self) noexcept nogil
