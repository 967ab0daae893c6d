"""Shortcuts through Bokeh's own code, which change none of its results.

Bokeh walks all of a page's models whenever one joins or leaves, and on the way builds and validates
every default value anew. That was half of the server's work for a visitor.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from bokeh.core.has_props import HasProps
from bokeh.core.property.bases import ParameterizedProperty
from bokeh.model import util

_WITH_CHILDREN: dict[type, frozenset[str]] = {}


@cache
def _candidates(kind: Any) -> tuple[str, ...]:
    return tuple(kind.properties_with_refs())


def _defaults_with_children(owner: Any) -> frozenset[str]:
    """The properties whose default is or holds a model, such as a plot's toolbar."""
    kind = type(owner)
    if kind not in _WITH_CHILDREN:

        def has_children(name: str) -> bool:
            found: list[Any] = []
            default = owner.lookup(name).class_default(kind)
            util.visit_value_and_its_immediate_references(default, found.append)
            return bool(found)

        _WITH_CHILDREN[kind] = frozenset(filter(has_children, _candidates(kind)))
    return _WITH_CHILDREN[kind]


def visit_children(value: Any, visitor: Callable[[Any], None]) -> None:
    if not isinstance(value, HasProps):
        util.visit_value_and_its_immediate_references(value, visitor)
        return
    given, always = value._property_values, _defaults_with_children(value)
    for name in _candidates(type(value)):
        if name in given or name in always:
            util.visit_value_and_its_immediate_references(getattr(value, name), visitor)


def _remembered_on_owner(method: Callable[[Any], bool]) -> Callable[[Any], bool]:
    def remembered(owner: Any) -> bool:
        if "_unstable" not in owner.__dict__:
            owner._unstable = method(owner)
        return owner._unstable

    return remembered


def install() -> None:
    util.visit_immediate_value_references = visit_children
    # These depend on the class alone, and are asked for each property of each new model.
    HasProps._overridden_defaults = classmethod(cache(HasProps._overridden_defaults.__func__))
    kind = ParameterizedProperty
    kind._may_have_unstable_default = _remembered_on_owner(kind._may_have_unstable_default)
