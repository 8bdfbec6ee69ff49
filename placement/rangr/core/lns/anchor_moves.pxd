@cython.final
cdef class AnchorMoves:
    cdef Instance net
    cdef Reach reach
    cdef Solution solution
    cdef ReducedCosts reduced_costs
    cdef Inserter inserter
    cdef Recreate recreate
    cdef Evictor evictor
    cdef RuinMoves moves
    cdef Random random

    cdef void pull(self, Int oen) noexcept nogil
    cdef void scatter(self, Int oen) noexcept nogil
    cdef Int _outsider(self, Int oen) noexcept nogil
    cdef Int _resident(self, Int oen) noexcept nogil
    cdef Int _counterpart(self, Int oen, Int other, Int cpu) noexcept nogil
    cdef Int _worthy_cpu(self, Int steering_key, Int oen) noexcept nogil
    cdef void _send(self, Int steering_key, Int oen) noexcept nogil
    cdef void _make_room(self, Int oen, Int cpu) noexcept nogil
