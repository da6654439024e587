"""Keys that take a list of points or the name of a file."""

from collections.abc import Callable

from femfatigue.errors import InputError


def check_points(form: str, size: int) -> Callable[[object], object]:
    """A validator for lists of points of `size` numbers each, whose `form` is shown in its message."""

    def check(value: object) -> object:
        is_list = isinstance(value, list | tuple)
        points = value if isinstance(value, list | tuple) else ()
        wrong = [point for point in points if not isinstance(point, list | tuple) or len(point) != size]
        if wrong or (is_list and not points) or isinstance(value, int | float | dict):
            raise InputError(f"expected a list of {form} or a file name, not {(wrong or [value])[0]!r:.60}.")
        return value

    return check
