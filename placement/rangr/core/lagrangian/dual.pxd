@cython.final
cdef class Dual(Arena):
    cdef Instance net
    cdef Routes routes
    cdef readonly Reach reach
    cdef readonly Multipliers multipliers
    cdef double smoothing, magnitude
    cdef bint links_have_multipliers
    cdef Reals subgradient, oen_share, app_share, oen_loss, app_loss, route_multiplier, route_traffic, margin
    cdef Reals offload_margin, local_copies, app_gain, app_cpu_multiplier, app_cpu, used_bandwidth, value, copies
    cdef Ints route, oen_fixing, app_fixing
    cdef Int upf_level

    cdef void _prepare(self, Int destination) noexcept nogil
    cdef double setup_cost(self, Int oen, Int app) noexcept nogil
    cdef double evaluate(self) noexcept nogil
    cdef void sum_route_multipliers(self) noexcept nogil
    cdef double _evaluate_oen(self, Int oen) noexcept nogil
    cdef void _find_margins(self, Int destination) noexcept nogil
    cdef Int _cheapest_route(self, Int group, Int route_set) noexcept nogil
    cdef double _upf_gain(self, Int oen) noexcept nogil
    cdef double _apps_gain(self, Int oen) noexcept nogil
    cdef void _add_subgradients(self, Int oen) noexcept nogil
    cdef void _add_pool_subgradients(self, Int oen) noexcept nogil
    cdef double _least_need(self, Int app, Int resource) noexcept nogil
    cdef void _add_use(self, Int candidate, Int oen, double copies) noexcept nogil
    cdef double _share(self, double margin, double scale) noexcept nogil
    cdef double best_margin(self, Int group) noexcept nogil
