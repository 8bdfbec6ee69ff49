cdef Int _offer(Int group, bint offloaded) noexcept nogil


@cython.final
cdef class Recreate(LnsComponent):
    cdef Inserter inserter
    cdef BoundedPriorityQueue queue
    cdef Ints queued, only_route_set
    cdef double order_noise
    cdef bint may_shift

    cdef void release(self, Int allocation, Int copies) noexcept nogil
    cdef void release_all(self, Int allocation) noexcept nogil
    cdef void release_key(self, Int steering_key) noexcept nogil
    cdef void offer(self, Int group, Int destination, double multiplier, Int only_route_set) noexcept nogil
    cdef void offer_anywhere(self, Int group, Int offloaded) noexcept nogil
    cpdef void run(self) noexcept nogil
    cdef void _offer_best_candidates(self, Int destination) noexcept nogil
    cdef Int _upf_room(self, Int oen) noexcept nogil
    cdef void _insert_queued(self) noexcept nogil
