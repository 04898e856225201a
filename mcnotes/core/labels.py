"""Lines up inputs by their labels, where pandas objects carry some."""

from typing import Any

Labels = tuple[Any, ...]


def labels_of(value: Any) -> Labels | None:
    """Return the index of a Series or the columns of a DataFrame, if it has any."""
    if not hasattr(value, "loc"):
        return None
    labels = tuple(value.axes[-1])
    return None if labels == tuple(range(len(labels))) else labels


def shared_labels(**inputs: Any) -> Labels | None:
    """Return the labels of the first input, which sets the order of the others."""
    names = list(inputs)
    found = {name: x for name in names if (x := labels_of(inputs[name]))}
    if names[0] not in found and len(set(found.values())) > 1:
        raise ValueError(
            f"{' and '.join(found)} are labelled differently, and {names[0]} has no "
            f"labels to settle the order; make {names[0]} a Series too"
        )
    return next(iter(found.values()), None)


def aligned(name: str, value: Any, labels: Labels | None, rows: bool = True) -> Any:
    """Put a Series, or a DataFrame's columns and `rows`, in the order of `labels`."""
    if labels is None or not hasattr(value, "loc"):
        return value
    for axis, own in enumerate(map(tuple, value.axes)):
        if own == labels or (axis == 0 and not rows):
            continue
        if set(own) == set(labels) and len(set(own)) == len(own) == len(labels):
            value = value.take([own.index(label) for label in labels], axis=axis)
        elif own != tuple(range(len(own))):
            raise ValueError(
                f"{name} must have the labels {list(labels)}, each once, got "
                f"{list(own)}; to go by position, pass {name}.to_numpy()"
            )
    return value
