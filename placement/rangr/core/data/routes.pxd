@cython.final
cdef class Routes(Arena):
    cdef readonly Instance net
    cdef PathSearch search
    cdef Int most_spare, labels_in_all
    cdef readonly bint complete, has_cheapest
    cdef readonly IntList destination, latency, first_arc, arcs, route_set_destination, route_set_latency, first_route
    cdef Ints first_route_set, budget, newest_for, fastest
    cdef IntList found_label, found_exit, found_older, destinations_found, kept_paths
    cdef BoundedPriorityQueue queue

    cdef void _find_all(self) noexcept nogil
    cdef void _search_from(self, Int station, Int most_spare, Int labels) noexcept nogil
    cdef Int _keep_paths(self, Int station, Int position) noexcept nogil
    cdef void _collect(self, Int station) noexcept nogil
    cdef void _add_found(self, Int destination, Int label, Int exit_arc, Int latency) noexcept nogil
    cdef void _add_route_set(self, Int destination) noexcept nogil
    cdef void _add_route(self, Int destination, Int label, Int exit_arc) noexcept nogil
    cdef Int hops(self, Int route) noexcept nogil
    cdef bint crosses(self, Int route, Int arc) noexcept nogil
    cdef Int route_set_of(self, Int group, Int destination) noexcept nogil
    cdef Int end_of_route_sets(self, Int group) noexcept nogil
    cpdef list arcs_of(self, Int route)
    cpdef list route_sets_for(self, Int group)
    cpdef Int find(self, Int group, Int destination, list arcs)
