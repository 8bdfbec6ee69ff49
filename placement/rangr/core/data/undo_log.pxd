cdef Int _ENTRY_SIZE


@cython.final
cdef class UndoLog:
    cdef Int size
    cdef IntList numbers

    cdef inline void push(self, Int kind, Int subject, Int detail, Int amount) noexcept nogil
    cdef Int kind(self, Int entry) noexcept nogil
    cdef Int subject(self, Int entry) noexcept nogil
    cdef Int detail(self, Int entry) noexcept nogil
    cdef Int amount(self, Int entry) noexcept nogil
