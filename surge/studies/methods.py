"""The methods that a study can run. A new one is a file in `predictors` and a line here."""

from collections.abc import Callable
from typing import Any, NamedTuple

import analysis as an
import surge


class Method(NamedTuple):
    """A method's name for readers, its colour in every figure, and its predictor's maker."""

    label: str
    colour: str
    make: Callable[[], Any]


# The colours are Okabe and Ito's, which stay distinct under the common kinds of colour blindness.
# A predictor is looked up only when it is made, since scikit-learn is slow to import.
METHODS = {
    "roxane-ols": Method("ROXANE (OLS)", "#0072B2", lambda: an.Roxane()),
    "roxane-rf": Method("ROXANE (forest)", "#56B4E9", lambda: an.Roxane(an.BlockedForest())),
    "mgpred": Method("MGPRED", "#D55E00", lambda: an.MGPred()),
    "husler-reiss": Method("Hüsler–Reiss", "#7B3294", lambda: an.HuslerReissPred()),
    "linear": Method("Linear", "#E69F00", lambda: an.Linear()),
    "linear-context": Method("Linear with context", "#8C5A00", lambda: surge.LinearContext()),
    "conditional": Method("Conditional", "#009E73", lambda: surge.Conditional()),
}


def make_predictor(method: str, **settings: Any) -> Any:
    """Return a method's predictor, with whichever of the settings it or its parts take.

    Examples
    --------
    >>> make_predictor("roxane-rf", random_state=3, censoring="any").regressor.random_state
    3
    """
    model = METHODS[method].make()
    # scikit-learn names a part's parameter as in `regressor__random_state`.
    plain = {name: name.rpartition("__")[2] for name in model.get_params()}
    return model.set_params(
        **{name: settings[key] for name, key in plain.items() if key in settings}
    )
