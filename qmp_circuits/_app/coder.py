"""Quantum matching pursuit as a scikit-learn transformer."""

import hashlib
import sys
import warnings
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.linalg import norm
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.exceptions import NotFittedError
from sklearn.utils import Tags, check_array, check_random_state
from sklearn.utils.validation import validate_data

from .._algorithms.dictionaries.circuit_dictionary import CircuitDictionary
from .._algorithms.dictionaries.named import make_dictionary
from .._algorithms.options.names import BoostName, EngineName, SearchChoice, TestName, Variant
from .._circuits.loading.memory import MemoryChoice
from .._shared import checks
from .._shared.checks import Floats
from .._shared.public import Public
from .runs.batch import Batch

FLOATS = [np.float64, np.float32]  # float32 is kept, and anything else becomes the first


class QuantumSparseCoder(ClassNamePrefixFeaturesOutMixin, TransformerMixin, BaseEstimator, Public):
    """Encode each row of X over a fixed dictionary, as scikit-learn's SparseCoder does.

    A row's code depends on that row and `random_state` alone: not on the other rows, their order,
    or `n_jobs`.

    It needs no `fit`, returns float32 codes for float32 data, and refuses complex data. With a
    dictionary's name it passes all of scikit-learn's estimator checks. With an array it accepts
    only data of that width, so the checks that make up their own widths cannot apply.

    Args:
        dictionary: Shape (n_components, n_features), with atoms as rows; a name for
            `make_dictionary`; or a `CircuitDictionary`.
        max_atoms: If neither this nor `tol` is given: n_features / 8, and at least 4.
        tol: Stop once the residual's norm is at most this. scikit-learn's OMP takes the square of
            the norm, so pass the square root of a value that was chosen for that.
        xi: The error allowed on an inner product, as a share of the residual's norm.
        delta: The chance allowed that any sweep of a row fails.
        variant: "double" or "single", as for `matching_pursuit`.
        refit: Solve least squares on the chosen atoms after each sweep.
        positive: Give codes that are 0 or more, as for `matching_pursuit`.
        max_iterations: The most sweeps for a row.
        engine: As for `matching_pursuit`.
        search: As for `Sweep`.
        test: As for `Sweep`.
        boost: As for `Sweep`.
        memory: As for `Sweep`.
        n_jobs: Rows are spread over this many joblib workers.
        random_state: Seeds the measurements: an integer, a RandomState or a Generator.

    Attributes:
        components_: The dictionary, with atoms as rows.
        n_components_: The number of atoms.
        engine_: The engine that runs.

    Example:
        >>> coder = QuantumSparseCoder("identity", max_atoms=1, variant="single", random_state=0)
        >>> coder.fit_transform([[0.0, 2.0, 0.1], [-3.0, 0.1, 0.0]])
        array([[ 0.,  2.,  0.],
               [-3.,  0.,  0.]])
    """

    positive = False  # for a coder that was pickled without it

    def __init__(
        self,
        dictionary: ArrayLike | str | CircuitDictionary,
        *,
        max_atoms: int | None = None,
        tol: float | None = None,
        xi: float = 0.05,
        delta: float = 0.01,
        variant: Variant = "double",
        refit: bool = False,
        positive: bool = False,
        max_iterations: int | None = None,
        engine: EngineName = "analytic",
        search: SearchChoice = "durr-hoyer",
        test: TestName | None = None,
        boost: BoostName = "window",
        memory: MemoryChoice = "bucket-brigade",
        n_jobs: int | None = None,
        random_state: Any = None,
    ) -> None:
        self.dictionary = dictionary
        self.max_atoms = max_atoms
        self.tol = tol
        self.xi = xi
        self.delta = delta
        self.variant = variant
        self.refit = refit
        self.positive = positive
        self.max_iterations = max_iterations
        self.engine = engine
        self.search = search
        self.test = test
        self.boost = boost
        self.memory = memory
        self.n_jobs = n_jobs
        self.random_state = random_state

    def fit(self, X: ArrayLike, y: Any = None) -> Self:
        """Check the settings against X. Nothing is learned.

        Args:
            X: Shape (n_samples, n_features), with signals as rows.
            y: Ignored.
        """
        atoms = self._atoms(validate_data(self, checks.unwrapped(X, "X")).shape[1])
        self._fitted_atoms = atoms
        self.__dict__.pop("components_", None)
        self._n_features_out = self.n_components_ = atoms.shape[1]
        self.engine_ = self._batch(atoms).pursuit.engine.name
        return self

    @cached_property
    def components_(self) -> Floats:
        """Made when asked for, as a circuit's matrix may be vast."""
        return np.asarray(self._fitted_atoms).T

    def transform(self, X: ArrayLike, y: Any = None) -> NDArray[np.floating]:
        """The codes, of shape (n_samples, n_components). As with SparseCoder, `fit` is optional.

        Args:
            X: Shape (n_samples, n_features), with signals as rows.
            y: Ignored.
        """
        rows = validate_data(self, checks.unwrapped(X, "X"), reset=False, dtype=FLOATS)
        atoms = self._atoms(rows.shape[1])
        state = self.random_state
        rng = state if isinstance(state, np.random.Generator) else check_random_state(state)
        key = rng.bytes(16)
        tasks = ((i, row, _seed_of(row, key)) for i, row in enumerate(rows.astype(np.float64)))
        codes = np.zeros((len(rows), atoms.shape[1]), rows.dtype)
        for number, result in self._batch(atoms).run(tasks, self.n_jobs):
            if np.abs(result.coefficients).max() > np.finfo(rows.dtype).max:
                raise ValueError(f"the code of row {number} overflows float32; pass X as float64")
            codes[number] = result.coefficients
        self._warn_of_squared_tol(rows[~codes.any(axis=1)])
        return codes

    def inverse_transform(self, X: ArrayLike) -> NDArray[np.floating]:
        """The signals that these codes stand for, of shape (n_samples, n_features).

        Args:
            X: Shape (n_samples, n_components), with codes as rows.
        """
        codes = check_array(checks.unwrapped(X, "X"), dtype=FLOATS)
        atoms: Any
        if isinstance(self.dictionary, CircuitDictionary):
            atoms = self.dictionary
        elif isinstance(self.dictionary, str):
            if not hasattr(self, "n_features_in_"):
                raise NotFittedError("a dictionary's name does not give its length; call fit first")
            atoms = self._atoms(self.n_features_in_).astype(codes.dtype)
        else:
            atoms = checks.unwrapped(checks.dictionary(self.dictionary), "dictionary").T
            if getattr(self.dictionary, "dtype", None) == np.float32:
                atoms = atoms.astype(codes.dtype)
        if codes.shape[1] != (count := atoms.shape[1]):
            raise ValueError(f"X has {codes.shape[1]} columns, but there are {count} atoms")
        if isinstance(atoms, CircuitDictionary):
            return (atoms @ codes.T).T.astype(codes.dtype)
        return codes @ atoms.T

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.requires_fit = False
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags

    def _atoms(self, features: int) -> Any:
        """As columns."""
        if isinstance(self.dictionary, str):
            return checks.unwrapped(make_dictionary(self.dictionary, features), "dictionary")
        if isinstance(self.dictionary, CircuitDictionary):
            if (length := len(self.dictionary)) != features:
                raise ValueError(f"X has {features} features, but the atoms have length {length}")
            if self.dictionary.inside.is_complex:
                raise ValueError("Complex data not supported: the dictionary is complex")
            return self.dictionary
        atoms = checks.unwrapped(checks.dictionary(self.dictionary), "dictionary")
        if atoms.shape[1] != features:
            hint = "; its transpose would fit" if len(atoms) == features else ""
            raise ValueError(
                f"X has {features} features, but the dictionary has shape {atoms.shape}, so its "
                f"atoms (the rows) have {atoms.shape[1]}{hint}"
            )
        return atoms.T

    def _warn_of_squared_tol(self, uncoded: NDArray[np.floating]) -> None:
        """Warn of rows that got no atom, but would have under scikit-learn's meaning of `tol`."""
        if self.tol is None:
            return
        tol = float(self.tol)
        if count := sum(tol**0.5 < norm(row.astype(np.float64)) <= tol for row in uncoded):
            warnings.warn(
                f"{count} row(s) got an empty code, as their norm is already within tol={tol:g}. "
                "Here tol bounds the residual's norm, and in scikit-learn's OMP its square; "
                f"if you meant that, pass tol={tol**0.5:g}",
                stacklevel=4,  # past scikit-learn's wrapper of `transform`
            )

    def _batch(self, atoms: Any) -> Batch:
        own = ("dictionary", "n_jobs", "random_state")
        options = {name: value for name, value in self.get_params().items() if name not in own}
        # engine="auto" must not depend on the number of rows, so it plans for very many.
        return Batch(atoms, sys.maxsize, **options)


def _seed_of(row: Floats, key: bytes) -> int:
    return int.from_bytes(hashlib.blake2b(row.tobytes(), key=key, digest_size=8).digest())
