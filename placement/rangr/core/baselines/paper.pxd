@cython.final
cdef class RanGr(Arena):
    cdef Instance net
    cdef Reach reach
    cdef Solution solution
    cdef Ints order, closed, promised_cpu, promised_app
    cdef IntList anchored

    cdef void _anchor_and_place(self) noexcept nogil
    cdef void _anchor(self, Int group) noexcept nogil
    cdef Int _anchor_on_best(self, Int group, Int offloaded, Int wanted) noexcept nogil
    cdef Int _cpu_left_after(self, Int group, Int destination, Int copies) noexcept nogil
    cdef void _hold(self, Int group, Int route, Int copies) noexcept nogil
    cdef void _take_back_promises(self) noexcept nogil
    cdef void _place(self, Int group, Int route, Int copies) noexcept nogil
    cdef Int _place_on(self, Int group, Int destination, Int wanted) noexcept nogil
    cdef void _close_unprofitable(self) noexcept nogil
