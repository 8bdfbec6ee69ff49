@cython.final
cdef class Pools(Arena):
    cdef Instance net
    cdef Ints left, served
    cdef Int limiting

    cdef Int copies_that_fit(self, Int oen, Int app, bint starting, Int old_level, Int level, Int cpu, Int wanted) noexcept nogil
    cdef void count_app(self, Int oen, Int app, Int change) noexcept nogil
    cdef void count_cpu(self, Int oen, Int app, Int cpu) noexcept nogil
    cdef void count_level(self, Int oen, Int old_level, Int level) noexcept nogil
