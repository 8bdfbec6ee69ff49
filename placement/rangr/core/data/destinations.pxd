cpdef Int local_at(Int oen) noexcept nogil
cpdef Int offloaded_at(Int oen) noexcept nogil
cpdef Int destination_at(Int oen, bint offloaded) noexcept nogil
cpdef Int oen_of(Int destination) noexcept nogil
cpdef bint is_offloaded(Int destination) noexcept nogil
