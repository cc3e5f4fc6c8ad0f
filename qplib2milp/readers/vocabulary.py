"""Splits a large text at its blanks, and numbers the distinct words so that the rest is arrays."""

from collections import defaultdict
from itertools import count

import numpy as np

from qplib2milp.model.sparse import Ints, ints

_CHUNK = 1 << 16  # small enough for its words to stay in the processor's cache


def split_words(text: str) -> tuple[list[str], Ints, Ints]:
    """The distinct words as they first occur; then each word's number, and its line from 0."""
    numbers: dict[str, int] = defaultdict(count().__next__, {"\0": -1})  # no text holds a NUL
    parts = [ints([])]
    start = 0
    while start < len(text):
        end = text.find("\n", start + _CHUNK) + 1 or len(text)
        words = text[start:end].replace("\n", " \0 ").split()
        parts.append(np.fromiter(map(numbers.__getitem__, words), np.int64, len(words)))
        start = end
    word = np.concatenate(parts)
    at = np.flatnonzero(word >= 0)
    return list(numbers)[1:], word[at], at - np.arange(len(at))
