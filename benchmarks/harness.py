"""Timing, peak memory and the one line that each measurement prints."""

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

missed = []


def timed(*calls, repeats=3):
    """The best time of each call. The calls take turns, so a busy moment hits them alike."""
    best = [float("inf")] * len(calls)
    for _ in range(repeats):
        for i, call in enumerate(calls):
            start = time.perf_counter()
            call()
            best[i] = min(best[i], time.perf_counter() - start)
    return best


def _peak(job, args):
    job(*args)
    if sys.platform == "linux":  # there ru_maxrss starts at the parent's peak
        with open("/proc/self/status") as status:
            return next(int(line.split()[1]) for line in status if "VmHWM" in line) * 1024 / 1e9
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e9


def peak_gb(job, *args):
    """Peak resident memory of a new process that runs ``job``, imports and data included."""
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as pool:
        return pool.submit(_peak, job, args).result()


def report(label, value, *, most=None, least=None, detail=""):
    """Print a measurement beside its target, and remember a miss."""
    met = (most is None or value <= most) and (least is None or value >= least)
    limits = [f"{word} {x:g}" for word, x in ((">=", least), ("<=", most)) if x is not None]
    verdict = f"{'met' if met else 'MISSED'}: {', '.join(limits)}" if limits else "no target"
    print(f"  {label}: {value:.3g} ({verdict}) {detail}".rstrip(), flush=True)
    if not met:
        missed.append(label)


def ratio(label, ours, peer, *, most=None, repeats=3):
    """Report our time over the peer's, both measured now."""
    mine, theirs = timed(ours, peer, repeats=repeats)
    report(label, mine / theirs, most=most, detail=f"{mine:.3g} s against {theirs:.3g} s")
