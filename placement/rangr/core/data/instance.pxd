cimport cython

from rangr.core.memory cimport Arena, Int


@cython.final
cdef class Instance(Arena):
    cdef readonly Int oens, apps, vertices, arcs, groups, first_forwarder, max_hops, resources, pools, steering_keys
    cdef readonly bint any_metered, any_shared
    cdef Int *oen_cpu
    cdef Int *oen_cost
    cdef Int *unavailable
    cdef Int *first_level
    cdef Int *level_cpu
    cdef Int *level_bandwidth
    cdef Int *app_idle
    cdef Int *restricted
    cdef Int *may_run
    cdef Int *level_replicas
    cdef Int *pool_of
    cdef Int *pool_size
    cdef Int *pool_resource
    cdef Int *first_sharer
    cdef Int *sharer
    cdef Int *upf_need
    cdef Int *app_need
    cdef Int *prepaid
    cdef Int *metered
    cdef Int *first_arc
    cdef Int *arc_head
    cdef Int *arc_latency
    cdef Int *arc_bandwidth
    cdef Int *station
    cdef Int *app
    cdef Int *cpu
    cdef Int *bandwidth
    cdef Int *budget
    cdef Int *count
    cdef Int *local_value
    cdef Int *offload_value
    cdef Int *current_destination
    cdef Int *move_penalty
    cdef Int *steering_key
    cdef Int *first_co_anchored
    cdef Int *co_anchored
    cdef Int *no_smf

    cdef void _mark_apps(self) noexcept nogil
    cdef Int pool(self, Int oen, Int resource) noexcept nogil
    cdef bint is_shared(self, Int pool) noexcept nogil
    cdef bint takes(self, Int app, Int resource) noexcept nogil
    cdef Int level_need(self, Int level, Int resource) noexcept nogil
    cdef Int least_upf_cpu(self, Int oen, Int traffic) noexcept nogil
    cdef Int top_level(self, Int oen) noexcept nogil
    cdef Int value(self, Int group, Int destination) noexcept nogil
    cdef bint lacks_smf(self, Int group, Int oen) noexcept nogil
    cdef bint could_serve(self, Int group, Int destination) noexcept nogil
    cdef Int copies_within(self, Int room, Int size, Int wanted) noexcept nogil
