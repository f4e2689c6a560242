"""What three classic tests say of one window, before and after the ARMA step."""

import math
from dataclasses import dataclass

from efficiency.entropy.bound import LEVEL
from efficiency.errors import NotEnoughDataError
from efficiency.filters.window import Window
from efficiency.verdicts import classic


@dataclass(frozen=True)
class Opinion:
    """When a test cannot tell, it has no name and no numbers, and ``claim`` says why."""

    test: str
    returns: str
    statistic: float
    p_value: float
    claim: str

    @property
    def result(self) -> str:
        if not self.test:
            return "cannot tell"
        return "rejected" if self.p_value < LEVEL else "not rejected"


def second_opinions(window: Window) -> tuple[Opinion, ...]:
    opinions = []
    for stage, values in (("before ARMA", window.standardized), ("after ARMA", window.residuals)):
        for test in (classic.variance_ratio, classic.ljung_box, classic.runs):
            try:
                said = test(values)
            except NotEnoughDataError as error:
                opinions.append(Opinion("", stage, math.nan, math.nan, str(error)))
            else:
                opinions.append(Opinion(said.name, stage, said.statistic, said.p_value, said.null))
    return tuple(opinions)
