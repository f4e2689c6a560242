"""Make efficiency/method/entropy/bound_table.json from seeded shuffles (about fifteen CPU-minutes).

Within one block length k, (1 − bound) × blocks hardly moves. So it is drawn at several sizes and
fitted as a parabola in A^k / blocks, which pools the draws of all of them.
"""

import json
import sys
from pathlib import Path

import numpy as np

from efficiency.method import entropy
from efficiency.method.entropy.bound import LONGEST_BLOCKS, TABLE_FILE, draw_null, summarize

SEED = 2022
BLOCK_LENGTHS = {alphabet: range(2, longest + 1) for alphabet, longest in LONGEST_BLOCKS.items()}
LONGEST_WINDOW = 366 * 1440
SIZES_PER_LENGTH = 9
SYMBOLS_PER_SIZE = 1_000_000_000


def curves(alphabet: int, k: int) -> dict[str, object]:
    # Gaps can leave many blocks of k and few of k + 1, so sizes reach past the next length's.
    fewest, most = alphabet ** (k + 1), alphabet ** (k + 2) * (4 if k < 6 else 2)
    most = min(most, LONGEST_WINDOW)
    sizes = np.geomspace(fewest, most, SIZES_PER_LENGTH).round().astype(int)
    draws = np.clip(SYMBOLS_PER_SIZE // sizes, 10_000, 200_000)
    found = [
        summarize(draw_null(alphabet, k, int(size), int(count), SEED).entropy)
        for size, count in zip(sizes, draws, strict=True)
    ]
    scaled = {
        "bound": (1 - np.array([each.bound for each in found])) * sizes,
        "mean": (1 - np.array([each.mean for each in found])) * sizes,
        "sd": np.array([each.sd for each in found]) * sizes,
        "skew": np.array([each.skew for each in found]),
    }
    result: dict[str, object] = {"from": fewest, "to": most, "draws": int(draws.sum())}
    for name, values in scaled.items():
        fit = np.polynomial.polynomial.polyfit(alphabet**k / sizes, values, 2, w=np.sqrt(draws))
        result[name] = [float(f"{factor:.6g}") for factor in fit]
    error = np.polynomial.polynomial.polyval(alphabet**k / sizes, result["bound"]) - scaled["bound"]  # type: ignore[call-overload]
    print(f"A={alphabet} k={k}: misfit in sd {(error / scaled['sd']).round(3)}", file=sys.stderr)
    return result


def main() -> None:
    table = {f"{a},{k}": curves(a, k) for a, lengths in BLOCK_LENGTHS.items() for k in lengths}
    text = json.dumps({"made_by": "scripts/make_bound_table.py", "curves": table}, indent=1)
    Path(entropy.__file__).with_name(TABLE_FILE).write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
