"""Mends to the libraries, made when a server starts.

Bokeh walks all of a page's models whenever one joins or leaves, and on the way builds and validates
every default value anew. That was half of the server's work for a visitor.

On a busy server, Panel can leave a page's last update in its queue until another follows.

Panel collects garbage after each visit, which stops a class of thirty for a second. It also
keeps a busy flag, which nothing here shows, at the cost of milliseconds for each event.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from bokeh.core.has_props import HasProps
from bokeh.core.property.bases import ParameterizedProperty
from bokeh.model import util
from panel.custom import ReactiveESM
from panel.io import document
from panel.io.state import state

from dashboard.collecting import collect_when_quiet

_send_queued = document._dispatch_msgs


@cache
def _properties_to_visit(kind: Any) -> dict[str, bool]:
    """Those that can hold a model, and whether they do by default, as a plot's toolbar does."""

    def holds_one(name: str) -> bool:
        found: list[Any] = []
        default = kind.lookup(name).class_default(kind)
        util.visit_value_and_its_immediate_references(default, found.append)
        return bool(found)

    return {name: holds_one(name) for name in kind.properties_with_refs()}


def visit_children(value: Any, visitor: Callable[[Any], None]) -> None:
    if not isinstance(value, HasProps):
        util.visit_value_and_its_immediate_references(value, visitor)
        return
    for name, by_default in _properties_to_visit(value.__class__).items():
        if by_default or name in value._property_values:
            util.visit_value_and_its_immediate_references(getattr(value, name), visitor)


def _remembered_on_owner(method: Callable[[Any], bool]) -> Callable[[Any], bool]:
    def remembered(owner: Any) -> bool:
        if "_unstable" not in owner.__dict__:
            owner._unstable = method(owner)
        return owner._unstable

    return remembered


def _remember_for_class(kind: type, method: str) -> None:
    function: Any = cache(getattr(kind, method).__func__)
    setattr(kind, method, classmethod(function))


async def send_queued(doc: Any) -> None:
    # An earlier send may have ended meanwhile, and cleared the flag.
    if doc in document._WRITE_MSGS:
        document._WRITE_BLOCK[doc] = True
    await _send_queued(doc)


def install() -> None:
    for name in "_add_busy_event", "_remove_busy_event":
        setattr(type(state), name, lambda self, event_id: None)
    document._garbage_collect = collect_when_quiet
    document._dispatch_msgs = send_queued
    util.visit_immediate_value_references = visit_children
    # These depend on the class alone, and are asked for each property of each new model.
    _remember_for_class(HasProps, "_overridden_defaults")
    kind = ParameterizedProperty
    kind._may_have_unstable_default = _remembered_on_owner(kind._may_have_unstable_default)
    # Each page asks the disk several hundred times where the widgets' code is.
    _remember_for_class(ReactiveESM, "_esm_path")
