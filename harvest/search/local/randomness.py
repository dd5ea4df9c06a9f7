"""Random numbers for kernels. The state is ours, so a seed gives the same moves in any process."""

from transport_solver.jit import Array, i64, step, u64


@step
def uniform(rng: Array) -> float:
    """Draw a number from 0 up to 1, by xorshift64*."""
    x = rng[0]
    x ^= x >> u64(12)
    x ^= x << u64(25)
    x ^= x >> u64(27)
    rng[0] = x
    return i64((x * u64(0x2545F4914F6CDD1D)) >> u64(11)) * 2.0**-53


@step
def below(rng: Array, count: int) -> int:
    """Draw a whole number from 0 up to `count`."""
    return int(uniform(rng) * count)


@step
def jitter(rng: Array) -> int:
    """Draw a shift of a few days either way: seldom many, and never none."""
    size = int(1 / (0.04 + uniform(rng)) + 0.1)
    return size if uniform(rng) < 0.5 else -size
