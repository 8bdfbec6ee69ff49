cdef Int ALLOCATED, LEVEL_SET, APP_SET


@cython.final
cdef class SavedSolution:
    cdef IntList levels
    cdef AllocationList allocations


@cython.final
cdef class Solution(Allocations):
    cdef readonly Int objective
    cdef Ints current_route, level, cpu_left, traffic, arc_left, running, app_copies, unplaced, not_local, key_anchor
    cdef Ints key_copies
    cdef Pools pools
    cdef UndoLog undo_log

    cdef bint is_on(self, Int oen) noexcept nogil
    cdef Int lowest_level_on(self, Int oen) noexcept nogil
    cpdef Int runs(self, Int oen, Int app) noexcept nogil
    cdef bint has_app_for(self, Int group, Int destination) noexcept nogil
    cdef bint is_empty(self, Int oen) noexcept nogil
    cdef Int upf_left(self, Int oen) noexcept nogil
    cdef Int anchor_of(self, Int steering_key) noexcept nogil
    cdef bint is_tied_elsewhere(self, Int group, Int oen) noexcept nogil
    cdef Int route_room(self, Int group, Int route, Int wanted) noexcept nogil
    cdef Int first_route(self, Int group, Int route_set) noexcept nogil
    cdef Int destination_room(self, Int group, Int destination, Int wanted) noexcept nogil
    cdef Int room_by_growing(self, Int group, Int destination, Int wanted) noexcept nogil
    cdef Int room_with_this_upf(self, Int group, Int destination, Int wanted) noexcept nogil
    cdef Int copies_that_fit(self, Int group, Int route, Int wanted) noexcept nogil
    cdef Int copies_that_fit_by_growing(self, Int group, Int route, Int wanted) noexcept nogil
    cdef bint has_cpu(self, Int oen, Int cpu) noexcept nogil
    cdef Int pool_room(self, Int oen, Int app, Int level, Int cpu, Int wanted) noexcept nogil
    cdef bint level_fits(self, Int oen, Int level) noexcept nogil
    cdef Int level_to_carry(self, Int oen, Int traffic) noexcept nogil
    cdef void carry(self, Int group, Int route, Int copies) noexcept nogil
    cdef void admit(self, Int group, Int route, Int copies) noexcept nogil
    cdef void allocate(self, Int group, Int route, Int copies) noexcept nogil
    cdef void cancel(self, Int allocation) noexcept nogil
    cdef void set_level(self, Int oen, Int level) noexcept nogil
    cdef void set_running(self, Int oen, Int app, Int running) noexcept nogil
    cdef bint trim(self, Int oen) noexcept nogil
    cdef void clear(self, Int oen) noexcept nogil
    cdef void undo_to(self, Int mark) noexcept nogil
    cdef void commit(self) noexcept nogil
    cdef Int admit_tentatively(self, Int group, Int route, Int wanted) noexcept nogil
    cdef void _allocate(self, Int group, Int route, Int copies) noexcept nogil
    cdef void _set_level(self, Int oen, Int level) noexcept nogil
    cdef void _set_running(self, Int oen, Int app, Int running) noexcept nogil
    cdef void save(self, SavedSolution saved) noexcept nogil
    cdef void restore(self, SavedSolution saved) noexcept nogil
    cpdef void take_from(self, Solution source)
    cpdef Int admit_what_fits(self, Int group, Int route, Int wanted)
