@cython.final
cdef class Instance(Arena):
    cdef readonly Int oens, destinations, apps, vertices, arcs, groups, first_forwarder, max_hops, resources, pools
    cdef readonly Int steering_keys
    cdef readonly bint any_metered, any_shared
    cdef Ints oen_cpu, oen_cost, level_cost, app_cost, unavailable, first_level, level_cpu, level_bandwidth, app_idle
    cdef Ints restricted, may_run, level_replicas, pool_of, pool_size, pool_resource, first_sharer, sharer, upf_need
    cdef Ints app_need, prepaid, metered, first_arc, arc_head, arc_latency, arc_bandwidth, station, app, cpu, bandwidth
    cdef Ints budget, count, local_value, offload_value, current_destination, move_penalty, steering_key
    cdef Ints first_co_anchored, co_anchored, no_smf

    cdef void _mark_apps(self) noexcept nogil
    cdef Int deployment(self, Int oen, Int app) noexcept nogil
    cdef Int need(self, Int app, Int resource) noexcept nogil
    cdef Int pool(self, Int oen, Int resource) noexcept nogil
    cdef bint is_shared(self, Int pool) noexcept nogil
    cdef bint takes(self, Int app, Int resource) noexcept nogil
    cdef Int level_need(self, Int level, Int resource) noexcept nogil
    cdef Int least_upf_cpu(self, Int oen, Int traffic) noexcept nogil
    cdef Int nearest_level(self, Int oen, double traffic) noexcept nogil
    cdef Int top_level(self, Int oen) noexcept nogil
    cdef Int value(self, Int group, Int destination) noexcept nogil
    cdef Int cost_at_level(self, Int oen, Int level) noexcept nogil
    cdef Int cost_of_app(self, Int oen, Int app) noexcept nogil
    cdef bint lacks_smf(self, Int group, Int oen) noexcept nogil
    cdef bint could_serve(self, Int group, Int destination) noexcept nogil
    cdef Int copies_within(self, Int room, Int size, Int wanted) noexcept nogil
