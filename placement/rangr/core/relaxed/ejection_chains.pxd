cimport cython

from rangr.core.relaxed.solution cimport Draft
from rangr.core.subproblems.tuning cimport DraftTuning
from rangr.core.subproblems.bundles cimport Lots
from rangr.core.memory cimport Int
from rangr.core.relaxed.penalties cimport Springs


@cython.final
cdef class Chains:
    cdef Draft draft
    cdef Lots lots
    cdef Springs springs
    cdef DraftTuning tuning

    cdef void attempt(self, Int lot, double allowed) noexcept nogil
    cdef Int _open_choice(self, Int lot) noexcept nogil
    cdef Int _most_strained(self) noexcept nogil
    cdef Int _worse(self, Int worst, Int row) noexcept nogil
    cdef bint _eject_from(self, Int row) noexcept nogil
    cdef Int _fitting(self, Int row) noexcept nogil
    cdef bint _has_moved(self, Int lot) noexcept nogil
