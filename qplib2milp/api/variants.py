"""What ``batch`` and ``bench`` take: named variants, and options that all of them share."""

import hashlib
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import product
from typing import Any

from qplib2milp.api.arguments import checked, keywords_of
from qplib2milp.api.convert import convert
from qplib2milp.api.flags import parse_flags
from qplib2milp.api.instance import GRID_OR_BITS, model_options
from qplib2milp.model.options import ModelOptions, ReadOptions
from qplib2milp.study.bench.results import NONLINEAR
from qplib2milp.study.jobs.fingerprint import is_file, point_hash, portable
from qplib2milp.study.variant import POINTS, Variant
from qplib2milp.support.errors import InputError, UsageError
from qplib2milp.support.limits import Limits

Options = str | Mapping[str, Any]
"""Keywords, or flags as on the command line."""

Variants = Mapping[str, Options] | Sequence[Options]

_LONGEST_STEM = 60


def make_variants(
    given: Variants | None, shared: Mapping[str, Any], limits: Limits
) -> list[Variant]:
    """Each variant takes from ``shared`` what it does not set, once for each model and n there.

    Shared models that no variant takes are variants themselves, and come first.
    """
    shared = {name: value for name, value in shared.items() if value is not None}
    named = given.items() if isinstance(given, Mapping) else [(None, each) for each in given or ()]
    pairs = [(name, _keywords(name, options)) for name, options in named]
    if not pairs or ("model" in shared and all("model" in own for _, own in pairs)):
        pairs.insert(0, (None, {}))
    models = _listed(shared.get("model", ModelOptions.model))
    bits = _listed(shared.get("n", ModelOptions.n))
    unnamed = [own for name, own in pairs if name is None]
    variants: dict[str, Variant] = {}
    for name, own in pairs:
        if any({"n", "grid"} <= each.keys() for each in (own, shared)):
            raise UsageError(GRID_OR_BITS)
        each_model = [own["model"]] if "model" in own else models
        each_n = [own["n"]] if "n" in own else bits
        default_grid = not {"model", "n"} & {*shared, *own}
        for model, n in product(each_model, each_n):
            keywords = {**shared, **own, "model": model, "n": n}
            if name is None:
                words = [model, *_differences(own, unnamed)]
                parts = [model.lower(), f"n{n}", *words[1:]]
            else:
                words = [name, *[model] * (len(each_model) > 1)]
                parts = [*words, *[f"n{n}"] * (len(each_n) > 1)]
            try:
                variant = _variant(" ".join(words), _stem("-".join(parts)), keywords, limits)
            except UsageError as error:
                raise UsageError(f"variant {name}: {error}" if name else str(error)) from None
            default_model = "model" not in {*shared, *own}
            variant = replace(variant, default_grid=default_grid, default_model=default_model)
            if variants.setdefault(variant.stem.casefold(), variant) is not variant:
                raise UsageError(f"two variants would go by {variant.stem}: name them apart")
    return list(variants.values())


def _listed(given: Any) -> list[Any]:
    given = given if isinstance(given, list | tuple) else [given]
    if given and isinstance(given[0], str):
        given = [part.strip() for text in given for part in text.split(",")]
    if not given:
        raise UsageError("a list of models or of n needs at least one")
    return list(dict.fromkeys(given))


def _differences(own: Mapping[str, Any], others: Sequence[Mapping[str, Any]]) -> Iterator[str]:
    for name, value in own.items():
        if name not in ("model", "n") and any(other.get(name) != value for other in others):
            if name == "set":
                yield from (f"{key}={_word(number)}" for key, number in value.items())
                continue
            items = value if isinstance(value, list | tuple) else [value]
            yield name if value is True else f"{name}={','.join(map(_word, items))}"


def _word(value: Any) -> str:
    if isinstance(value, str | int | float | os.PathLike | None):
        return f"{value:g}" if isinstance(value, float) else str(value)
    name = getattr(value, "name", None) or getattr(value, "__name__", None)  # of a cut
    return name or str(point_hash(value))[:8]


def _stem(text: str) -> str:
    stem = re.sub(r"[^\w+=,.-]+", "_", text)
    if len(stem) > _LONGEST_STEM:
        return f"{stem[: _LONGEST_STEM - 9]}-{hashlib.sha256(stem.encode()).hexdigest()[:8]}"
    return stem


def _variant(label: str, stem: str, keywords: dict[str, Any], limits: Limits) -> Variant:
    for name in POINTS:
        if is_file(point := keywords.get(name)):
            if not os.path.isfile(point):
                raise InputError("there is no such file", os.fspath(point))
            keywords[name] = os.path.abspath(point)  # for workers
    model = {k: keywords.pop(k) for k in keywords_of(ModelOptions) if k in keywords}
    data = ReadOptions(set=keywords.pop("set", {})).set
    flags = {name: value for name, value in keywords.items() if value is not False}
    return Variant(label, stem, portable(model_options(model), limits), flags, data=data)


def _keywords(name: Any, options: Any) -> dict[str, Any]:
    if name is not None and not (isinstance(name, str) and name.strip() and name.isprintable()):
        raise UsageError(f"a variant's name is a printable string, not {name!r}")
    if name == NONLINEAR:
        raise UsageError(f"the name {name} is taken by the runs on the problem itself")
    if isinstance(options, dict) and not options:  # spares a plain batch the import
        return {}
    from qplib2milp.api.solve import solve

    hints = keywords_of(convert) | keywords_of(solve) | {"set": keywords_of(ReadOptions)["set"]}
    hints = {k: v for k, v in hints.items() if k not in ("source", "output", "limits", "progress")}
    try:
        if not isinstance(options, str | Mapping):
            raise UsageError(f"its options are a dict or a string of flags, not {options!r:.60}")
        return checked(parse_flags(options, hints) if isinstance(options, str) else options, hints)
    except UsageError as error:
        raise UsageError(f"variant {name or repr(options)}: {error}") from None
