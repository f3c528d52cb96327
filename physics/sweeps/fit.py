"""Fits any settings of a scenario to a measured table, by least squares on the sweep itself."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from physics.base import Bools, Floats, Notice, ScenarioError, Weight, checks, term
from physics.base.digits import with_prefix
from physics.base.interrupt import Progress, unreported
from physics.base.progress import reporting
from physics.files.measured_sweep import TableSource, load_sweep
from physics.model.scenario import Scenario, ScenarioLike, scenario_of
from physics.sweeps.fitted import FittedSweep
from physics.sweeps.following import varied
from physics.sweeps.points import Outcome, rows_of, solved
from physics.sweeps.readings import Readings, guess_over, readings_of
from physics.sweeps.statistics import DEGENERATE, covariance_of, noise_of
from physics.sweeps.sweep import distinct_settings, swept, with_target

AMPLIFIER = ("gain", "offset")

# Least squares needs unknowns of like size, so each is counted in strides: changes that are clear,
# but not drastic. A positive setting strides by this share of itself, and any other by its unit.
_SHARE = 0.2
_STRIDES = {"V": 1e-4, "k_BT": 1.0, "e": 0.05, "°": 10.0, "F": 1e-18, "eV": 2e-5, "e/√Hz": 2e-4}
_POSITIVE_UNITS = ("Ω", "F", "K", "Hz", "eV", "k_BT/ħ", "e/√Hz")
_POSITIVE_NAMES = ("alpha", "aspect", "leads.")
# In strides: the step for numerical slopes. The solver's own error is far below its effect.
_STEP = 2e-4
_MOST_TRIALS = 60
# As shares of the table's range. A stride that changes the model by less has no effect, and a
# residual below the second is the rounding of the table or of the solver.
_NO_EFFECT, _ROUNDING = 1e-6, 1e-5
# A residual of this many times the noise is far above it.
_FAR = 3.0
# Settings are entangled if each makes another this many times more uncertain, and loose if they are
# uncertain by this many strides.
_ENTANGLED, _LOOSE = 5.0, 0.5


@dataclass(frozen=True)
class _Unknown:
    """A free setting as least squares sees it: a number that starts at 1, and counts strides."""

    name: str
    unit: str
    start: float
    stride: float = 0.0  # 0 if it strides in ratios
    least: float = -math.inf

    def value(self, x: float) -> float:
        if self.stride:
            return self.start + self.stride * (x - 1)
        return self.start * math.exp(min(_SHARE * (x - 1), 100))

    def slope(self, x: float) -> float:
        return self.stride or _SHARE * self.value(x)


def fit_sweep(
    table: TableSource,
    like: ScenarioLike,
    *,
    over: str | Sequence[str] | None = None,
    free: str | Sequence[str],
    follow: bool = False,
    progress: Progress | bool | None = None,
) -> FittedSweep:
    """Fit some settings of a scenario, so that its `sweep` matches a measured table.

    table: a path or the bytes of a text file, or columns by their headings, as in a DataFrame. Its
        columns are the swept settings and then the current, or the charge in e. Their units are
        read from headings such as "bias (µV)" and "I (pA)".
    like: the scenario from which the fit starts. It must be close: this is a local search.
    over: the settings of the table's columns, in their order. By default the headings name them.
    free: the settings to fit, by any name that `sweep` takes. A list's bare name is one number for
        all its entries. "gain" and "offset" are an amplifier's: it shows gain × current + offset.
    follow: keep the cycle on its triple point as the device changes.
    progress: True shows a bar. A function is instead called with the share done, from 0 to 1, and
        may raise an exception to cancel.

    The result is a `FittedSweep`, from SciPy's `least_squares` with equal weights. Read its
    notices: they say if the residual far exceeds the noise, or if settings cannot be told apart.
    The first means over three times the scatter between neighbouring points, and needs eight
    points. The second means that freeing the others makes a setting over five times more uncertain,
    and leaves it loose: by 10 %, for a positive one. A third notice names any free setting that
    does not change the model at the table's points.

    >>> import islandpump as ip
    >>> circuit = ip.Circuit(
    ...     resistance=[1e5] * 2, capacitance=[2e-16] * 2, gate_capacitance=[2e-17], temperature=0.1
    ... )
    >>> table = {"bias (mV)": [0.2, 0.4, 0.6, 0.8], "I (nA)": [0.0, 0.17, 1.01, 1.63]}
    >>> fitted = ip.fit_sweep(table, ip.Scenario(circuit), over="bias", free="resistance")
    >>> round(fitted.values["resistance"], -4)  # of each junction, in Ω
    150000.0
    """
    like, measured = scenario_of(like, "like"), load_sweep(table)
    over, free = _names("over", over or guess_over(measured, like)), _names("free", free)
    readings = readings_of(measured, like, over, amplified="gain" in free)
    with reporting(progress, "Fitting") as report:
        return fit_readings(readings, like, free, checks.flag("follow", follow), report)


def fit_readings(
    readings: Readings,
    like: Scenario,
    free: Sequence[str],
    follow: bool = False,
    progress: Progress = unreported,
    within: float = math.inf,
    tie: Callable[[Scenario], Scenario] = lambda scenario: scenario,
) -> FittedSweep:
    """`within` is the most strides by which a setting may grow from its start.

    `tie` changes each trial's scenario, so that one setting may depend on another.
    """
    from scipy.optimize import least_squares

    problem = _Problem(readings, like, free, follow, progress, tie)
    unknowns = problem.unknowns
    found = least_squares(
        problem.misfit,
        np.ones(len(unknowns)),
        problem.slopes,
        bounds=([each.least for each in unknowns], 1 + within),
        ftol=1e-6,
        xtol=1e-6,
        gtol=1e-12,
        max_nfev=_MOST_TRIALS,
    )
    fitted = problem.result(found.x, np.asarray(found.jac))
    if not found.success or found.x.max() > 1 + 0.99 * within:
        text = f"The fit had not settled after {found.nfev} steps. Fit again from its result."
        unfinished = Notice("fit_unfinished", Weight.GRAVE, text)
        fitted = replace(fitted, notices=(unfinished, *fitted.notices))
    progress(1.0)
    return fitted


def model_of(readings: Readings, outcomes: Sequence[Outcome]) -> Floats:
    """The signal in every row of the table. A row that could not be solved is refused."""
    for row, outcome in enumerate(outcomes):
        if isinstance(outcome, ScenarioError):
            place = (f"{k} = {v[row]:g} {readings.units[k]}" for k, v in readings.points.items())
            raise outcome.after(f"In the table's row with {' and '.join(place).strip()}:")
    model = np.array([getattr(outcome, readings.quantity) for outcome in outcomes])
    if np.isnan(model).any():
        raise ScenarioError("The table holds a current, so the scenario needs a drive. Add one.")
    return model


def _names(argument: str, given: str | Sequence[str] | None) -> list[str]:
    words = given.split(",") if isinstance(given, str) else given or []
    names = [str(word).strip() for word in checks.items(argument, words, "settings' names")]
    if not (
        names := [name.lower() if name.lower() in AMPLIFIER else name for name in names if name]
    ):
        example = (
            "of the table's first columns" if argument == "over" else "to fit, such as resistance"
        )
        raise ScenarioError(f"{term(argument)} must name the settings {example}.")
    return names


class _Problem:
    """The misfit between a table and the sweep, against the free settings in strides."""

    def __init__(
        self,
        readings: Readings,
        like: Scenario,
        free: Sequence[str],
        follow: bool,
        report: Progress,
        tie: Callable[[Scenario], Scenario],
    ) -> None:
        self._readings, self._like, self._follow, self._report = readings, like, follow, report
        self._settings = _unknown_settings(like, readings, [n for n in free if n not in AMPLIFIER])
        self._range, self._tie = float(np.ptp(readings.values)), tie
        self._sweeps, self._last = 0, ((math.nan,), list[Outcome]())
        count = len(self._settings) + sum(name in free for name in AMPLIFIER)
        if len(readings.values) <= count:
            raise ScenarioError(
                f"A fit of {count} setting(s) needs more rows than that, but the table has "
                f"{len(readings.values)}."
            )
        if not self._range:
            raise ScenarioError(f"The table's {readings.quantity} must vary, but it does not.")
        self._first = model_of(readings, self._outcomes(np.ones(count)))
        self.unknowns = self._settings + self._amplifier(free)

    def _amplifier(self, free: Sequence[str]) -> list[_Unknown]:
        """A gain may be anything, so it starts as the ratio of the two signals' sizes."""
        values, unit = self._readings.values, self._readings.unit
        gain, unknowns = 1.0, []
        if "gain" in free:
            sign = np.copysign(1, np.cov(values, self._first)[0, 1])
            gain = float(sign * values.std() / (self._first.std() or values.std()))
            unknowns.append(_Unknown("gain", "V/A" if unit == "V" else "", gain))
        if "offset" in free:
            start = float(np.median(values - gain * self._first))
            unknowns.append(_Unknown("offset", unit, start, _SHARE * self._range))
        return unknowns

    def _scenario(self, x: Floats) -> Scenario:
        values = {each.name: each.value(k) for each, k in zip(self._settings, x, strict=False)}
        return self._tie(varied(self._like, values, follow=self._follow))

    def _outcomes(self, x: Floats) -> list[Outcome]:
        """The sweep at the table's points. The last is kept, for the amplifier's slopes."""
        if (key := tuple(x[: len(self._settings)])) != self._last[0]:
            # We cannot know how many steps there will be, so each takes a share of what is left.
            def report(share: float) -> None:
                self._report(1 - 0.75 ** ((self._sweeps + share) / (len(key) + 1)))

            base, points = replace(self._scenario(x), view=None), self._readings.points
            outcomes = solved(base, points, follow=self._follow, only_current=True, progress=report)
            self._sweeps, self._last = self._sweeps + 1, (key, outcomes)
        return self._last[1]

    def misfit(self, x: Floats) -> Floats:
        """NaN where the settings are impossible, from which least squares then steps back."""
        values = {each.name: each.value(k) for each, k in zip(self.unknowns, x, strict=True)}
        try:
            model = model_of(self._readings, self._outcomes(x))
        except ScenarioError:
            return np.full(len(self._readings.values), np.nan)
        signal = values.get("gain", 1.0) * model + values.get("offset", 0.0)
        return (signal - self._readings.values) / self._range

    def slopes(self, x: Floats) -> Floats:
        """By a step forwards, or backwards at the edge of what is possible."""
        here, slopes = self.misfit(x), np.zeros((len(self._readings.values), len(x)))
        for k in reversed(range(len(x))):
            for step in (_STEP, -_STEP):
                slope = (self.misfit(x + step * (np.arange(len(x)) == k)) - here) / step
                if np.isfinite(slope).all():
                    slopes[:, k] = slope if np.abs(slope).max() > _NO_EFFECT else 0
                    break
        return slopes

    def result(self, x: Floats, slopes: Floats) -> FittedSweep:
        readings, names = self._readings, [each.name for each in self.unknowns]
        misfit, acts = self.misfit(x), np.count_nonzero(slopes, axis=0) > 0
        covariance, inflation = np.diag(np.where(acts, 0, np.inf)), np.ones(len(x))
        covariance[np.ix_(acts, acts)], inflation[acts] = covariance_of(slopes[:, acts], misfit)
        errors = np.where(inflation < DEGENERATE, np.sqrt(np.diag(covariance)), np.inf)
        strides = np.array([each.slope(k) for each, k in zip(self.unknowns, x, strict=True)])
        scenario, model = self._scenario(x), readings.values + misfit * self._range
        noise = noise_of(np.array([*readings.points.values()]), model, misfit * self._range)
        outcomes = self._outcomes(x)
        aimed = with_target(scenario, rows_of(readings.points)[0], follow=self._follow)
        notices = [
            *self._on_residual(float(np.sqrt(np.mean(misfit**2))) * self._range, noise),
            *_on_settings(names, errors, inflation, acts),
            *readings.notices,
            *swept(aimed, readings.points, outcomes, follow=self._follow).notices,
        ]
        return FittedSweep(
            scenario=scenario,
            values={each.name: each.value(k) for each, k in zip(self.unknowns, x, strict=True)},
            uncertainties=dict(zip(names, (errors * np.abs(strides)).tolist(), strict=True)),
            units={each.name: each.unit for each in self.unknowns},
            covariance=covariance * np.outer(strides, strides),
            readings=readings,
            model=model,
            noise=noise,
            notices=tuple(notices),
        )

    def _on_residual(self, rms: float, noise: float) -> Iterator[Notice]:
        values, unit = self._readings.values, self._readings.unit
        if not rms > _FAR * max(noise, _ROUNDING * self._range):
            return
        advice = "Start closer, or free other settings."
        if "gain" not in [each.name for each in self.unknowns]:
            if np.cov(values, self._first)[0, 1] < -0.5 * values.std() * self._first.std():
                advice = "The table has the opposite sign to the model, so free the gain."
            elif not 0.01 * self._range < np.ptp(self._first) < 100 * self._range:
                advice = "At the start they differed over a hundredfold, so check the units."
        text = (
            f"The residual of {with_prefix(rms, unit)} far exceeds the noise of about "
            f"{with_prefix(noise, unit)}. The model does not explain the table, so the values may "
            f"be off by much more than their uncertainties. {advice}"
        )
        yield Notice("residual_above_noise", Weight.GRAVE, text)


def _unknown_settings(like: Scenario, readings: Readings, names: list[str]) -> list[_Unknown]:
    settings = distinct_settings(like, names)
    try:
        distinct_settings(like, [*readings.points, *names])
    except ScenarioError as refusal:
        raise refusal.after("A setting cannot be both swept and free:") from None
    unknowns = []
    for name, unit, start, *_ in settings:
        if name in ("shift", "clockwise") or (name == "temperature" and unit != "K"):
            cure = {"shift": "Free x and y.", "temperature": "That needs a circuit."}.get(name, "")
            raise ScenarioError(f"The {name} cannot be fitted in this scenario. {cure}".strip())
        if math.isinf(start):
            raise ScenarioError(
                f"The scenario leaves out {name}, so give it a value to start from."
            )
        is_positive = unit in _POSITIVE_UNITS or any(word in name for word in _POSITIVE_NAMES)
        stride = _STRIDES.get(unit, 0.05)
        if is_positive and not start:
            # It cannot grow in ratios from 0. So it starts just above that, and must stay there.
            unknowns.append(_Unknown(name, unit, 0.1 * stride, stride, least=0.901))
        else:
            unknowns.append(_Unknown(name, unit, start, 0.0 if is_positive else stride))
    return unknowns


def _on_settings(
    names: list[str], errors: Floats, inflation: Floats, acts: Bools
) -> Iterator[Notice]:
    """`errors` are in strides."""
    entangled, loose = inflation > _ENTANGLED, errors > _LOOSE
    if np.any(entangled & loose):
        # Settings that are firmly fixed may be entangled with each other too, which is no harm.
        involved = inflation > max(_ENTANGLED, inflation[loose].max() / 30)
        if involved.sum() < 2:
            involved = inflation >= np.sort(inflation)[-2]
        *others, last = np.compress(involved, names)
        text = (
            f"The table cannot tell {', '.join(others)} and {last} apart, since a change in one is "
            "made up for by the rest. Fix one of them, or measure over a wider range."
        )
        yield Notice("cannot_tell_apart", Weight.WARNING, text)
    if not acts.all():
        text = (
            f"The table does not fix {' or '.join(np.compress(~acts, names))}, which has no effect "
            "at its points."
        )
        yield Notice("setting_without_effect", Weight.WARNING, text)
