@cython.final
cdef class RuinMoves:
    cdef Instance net
    cdef Reach reach
    cdef Solution solution
    cdef ReducedCosts reduced_costs
    cdef Inserter inserter
    cdef Recreate recreate
    cdef Evictor evictor
    cdef Random random
    cdef BoundedPriorityQueue apps_to_start

    cdef void shuffle(self, Int oen) noexcept nogil
    cdef void force_in(self, Int oen) noexcept nogil
    cdef void _make_way(self, Int group, Int route) noexcept nogil
    cdef void _empty(self, Int oen) noexcept nogil
    cdef void stop_app(self, Int oen) noexcept nogil
    cdef void start_app(self, Int oen) noexcept nogil
    cdef void replace_app(self, Int oen) noexcept nogil
    cdef void move_app(self, Int oen) noexcept nogil
    cdef void add_replica(self, Int oen) noexcept nogil
    cdef void remove_replica(self, Int oen) noexcept nogil
    cdef void move_replica(self, Int oen) noexcept nogil
    cdef void switch_off(self, Int oen) noexcept nogil
    cdef void switch_on(self, Int oen) noexcept nogil
    cdef void switch_on_as_in_the_dual(self, Int oen, double noise) noexcept nogil
    cdef Int neighbour(self, Int oen) noexcept nogil
    cdef Int _other_destination(self, Int group, Int offloaded) noexcept nogil
    cdef Int _sharer(self, Int oen, Int resource) noexcept nogil
    cdef bint _free_pools(self, Int oen, Int app, Int level, Int cpu) noexcept nogil
    cdef Int _running_app(self, Int oen, Int resource) noexcept nogil
    cdef Int _wanted_app(self, Int oen) noexcept nogil
    cdef void _stop(self, Int oen, Int app) noexcept nogil
    cdef void _release_offloaded_keys(self, Int oen, Int app) noexcept nogil
    cdef bint start(self, Int oen, Int app) noexcept nogil
    cdef void _attract(self, Int oen, Int app, double share) noexcept nogil
