"""Sets the references that `femfatigue validate` stores beside those that a peer has just computed."""

from femfatigue.validation.misses import known_misses


def compare(rows, tolerance):
    """Print rows of (name, stored, computed). Gives an exit status: 1 if a pair is over `tolerance` apart."""
    gaps = []
    for name, stored, computed in rows:
        gaps.append(abs(stored / computed - 1))
        mark = "" if gaps[-1] <= tolerance else "  DIFFERS"
        print(f"{name:64}{stored:12.6g}{computed:12.6g}{stored / computed - 1:+9.3%}{mark}", flush=True)
    print(f"{len(gaps)} stored references; the furthest is {max(gaps):.3%} from the value computed now.")
    return int(not all(gap <= tolerance for gap in gaps))


def compare_miss(name, found):
    """Print the deviations, as shares, that a study `found`. Gives an exit status: 1 if one has grown."""
    miss = known_misses()[name]
    held = {quantity: miss.covers(quantity, found[quantity]) for quantity in miss.sizes}
    for quantity, size in miss.sizes.items():
        mark = "" if held[quantity] else "  GROWN"
        print(f"{quantity}: {100 * found[quantity]:+.2f} %, on record as {size:+g} %{mark}")
    return int(not all(held.values()))
