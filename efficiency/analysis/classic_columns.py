"""The classic tests' columns of ``analyze``, which are a public interface."""

from typing import Any

from efficiency.verdicts.classic import HORIZONS, Classics

CLASSIC_COLUMNS: dict[str, Any] = {
    **{f"vr{steps}{end}": float for steps in HORIZONS for end in ("", "_z")},
    "vr_joint_p": float,
    "portmanteau": float,
    "portmanteau_lags": "Int64",
    "portmanteau_p": float,
    "runs_z": float,
    "runs_p": float,
}


def classic_cells(found: Classics | None) -> dict[str, Any]:
    if found is None:
        return {}
    values = (
        *(value for both in zip(found.ratios, found.z_scores, strict=True) for value in both),
        *(found.joint_p, found.portmanteau, found.lags, found.portmanteau_p),
        *(found.runs_z, found.runs_p),
    )
    return dict(zip(CLASSIC_COLUMNS, values, strict=True))
