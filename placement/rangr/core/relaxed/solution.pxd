cdef Int BUNDLE_MOVED, LEVEL_CHANGED, FACILITY_CHANGED, _NOISE_TABLE_SIZE


@cython.final
cdef class RelaxedSolution(Arena):
    cdef Instance net
    cdef Bundles bundles
    cdef Random random
    cdef CapacityPenalties penalties
    cdef Pools pools
    cdef CircularLists row_lists
    cdef UndoLog undo_log
    cdef Ints place, is_open, users, anchored, level, idle_cpu
    cdef Reals cpu_room, noise
    cdef double profit, committed_profit
    cdef Int work

    cdef void _empty(self) noexcept nogil
    cdef double random_exponential(self) noexcept nogil
    cdef bint is_on(self, Int oen) noexcept nogil
    cdef double gain(self) noexcept nogil
    cdef double linearised_gain(self) noexcept nogil
    cdef Int random_candidate(self, Int bundle) noexcept nogil
    cdef void move(self, Int bundle, Int candidate) noexcept nogil
    cdef bint move_to_best(self, Int bundle, double temperature, Int excluded) noexcept nogil
    cdef bint move_if_better(self, Int bundle, Int candidate, double by) noexcept nogil
    cdef double _net_value(self, Int bundle, Int candidate, double needed) noexcept nogil
    cdef void _move(self, Int bundle, Int candidate) noexcept nogil
    cdef void _count(self, Int bundle, Int candidate, double sign) noexcept nogil
    cdef bint level_fits(self, Int oen, Int level) noexcept nogil
    cdef bint app_fits(self, Int oen, Int app) noexcept nogil
    cdef void set_level(self, Int oen, Int level) noexcept nogil
    cdef void toggle_app(self, Int oen, Int app) noexcept nogil
    cdef void _set_level(self, Int oen, Int level) noexcept nogil
    cdef void _toggle_app(self, Int oen, Int app) noexcept nogil
    cdef void _count_cpu_room(self, Int oen) noexcept nogil
    cdef void undo_to(self, Int mark) noexcept nogil
    cdef void commit(self) noexcept nogil
    cdef void _list_on_rows(self, Int bundle) noexcept nogil
    cdef Int next_on(self, Int row) noexcept nogil
