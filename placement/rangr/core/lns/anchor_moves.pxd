@cython.final
cdef class AnchorMoves(LnsComponent):
    cdef Inserter inserter
    cdef Recreate recreate
    cdef Evictor evictor
    cdef RuinMoves moves

    cpdef void pull(self, Int oen) noexcept nogil
    cpdef void scatter(self, Int oen) noexcept nogil
    cdef Int _key_to_pull(self, Int oen) noexcept nogil
    cdef Int _anchored_key(self, Int oen) noexcept nogil
    cdef Int _key_to_swap(self, Int oen, Int other_oen, Int cpu) noexcept nogil
    cdef Int _efficient_cpu(self, Int steering_key, Int oen) noexcept nogil
    cdef void _send(self, Int steering_key, Int oen) noexcept nogil
    cdef void _make_room(self, Int oen, Int cpu) noexcept nogil
