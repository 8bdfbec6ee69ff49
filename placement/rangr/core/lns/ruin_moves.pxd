@cython.final
cdef class RuinMoves(LnsComponent):
    cdef Inserter inserter
    cdef Recreate recreate
    cdef Evictor evictor
    cdef BoundedPriorityQueue apps_to_start

    cpdef void evict_nearby(self, Int oen) noexcept nogil
    cpdef void force_in(self, Int oen) noexcept nogil
    cdef void _make_room(self, Int group, Int route) noexcept nogil
    cdef void _empty(self, Int oen) noexcept nogil
    cpdef void stop_app(self, Int oen) noexcept nogil
    cpdef void start_app(self, Int oen) noexcept nogil
    cpdef void replace_app(self, Int oen) noexcept nogil
    cpdef void move_app(self, Int oen) noexcept nogil
    cpdef void add_replica(self, Int oen) noexcept nogil
    cpdef void remove_replica(self, Int oen) noexcept nogil
    cpdef void move_replica(self, Int oen) noexcept nogil
    cpdef void switch_off(self, Int oen) noexcept nogil
    cpdef void switch_on(self, Int oen) noexcept nogil
    cdef void switch_on_as_in_the_dual(self, Int oen, double noise) noexcept nogil
    cdef Int neighbour(self, Int oen) noexcept nogil
    cdef Int _random_destination(self, Int group, Int offloaded) noexcept nogil
    cdef Int _sharer(self, Int oen, Int resource) noexcept nogil
    cdef bint _free_pools(self, Int oen, Int app, Int level, Int cpu) noexcept nogil
    cdef Int _running_app(self, Int oen, Int resource) noexcept nogil
    cdef Int _wanted_app(self, Int oen) noexcept nogil
    cdef void _stop(self, Int oen, Int app) noexcept nogil
    cdef void _release_offloaded_keys(self, Int oen, Int app) noexcept nogil
    cdef bint ensure_app(self, Int oen, Int app) noexcept nogil
    cdef void _release_app_demands(self, Int oen, Int app, double share) noexcept nogil
