"""A destination is an anchor and an outcome in one index, so that each OEN's two destinations lie side by side."""


def local_at(oen: int) -> int:
    return 2 * oen


def offloaded_at(oen: int) -> int:
    return 2 * oen + 1


def destination_at(oen: int, offloaded: bool) -> int:
    return offloaded_at(oen) if offloaded else local_at(oen)


def oen_of(destination: int) -> int:
    return destination >> 1


def is_offloaded(destination: int) -> bool:
    return destination & 1 == 1
