"""Read a launcher's separation report, in the YAML that SpaceX writes.

Each deployment has a date in UTC, and a position and a velocity relative to the turning Earth.
"""

from collections.abc import Iterator
from typing import TypeAlias

import yaml

from rephase.formats.elements.detect import MAX_VALUES, check_size
from rephase.formats.elements.record import fault, quoted
from rephase.formats.states import quantities
from rephase.formats.states.clocks import Clock
from rephase.formats.states.encodings import Values
from rephase.formats.states.ephemeris import Ephemeris, Row
from rephase.formats.states.segments import Properties

_Node: TypeAlias = "str | list[_Node] | dict[str, _Node]"

_VECTORS = ("r_ecef_m", "v_ecef_m_per_s")
_UNITS = ("m", "m", "m", "m/s", "m/s", "m/s")
_MAX_DEPTH = 16
"""A report is four levels deep."""

_NULLS = ("", "~", "null")
_LOADER = yaml.CBaseLoader if yaml.__with_libyaml__ else yaml.BaseLoader


def read(text: str) -> Iterator[Ephemeris]:
    clock, count = Clock("UTC"), 0
    for report in _documents(text):
        listed = report.get("deployments") if isinstance(report, dict) else None
        if not (isinstance(listed, list) and listed):
            raise fault("YAML", "it has no list of deployments", "give the whole report")
        for deployment in listed:
            count += 1
            fields = deployment if isinstance(deployment, dict) else {}
            yield _deployment(fields, clock, f"deployment {count}")


def _deployment(fields: dict[str, _Node], clock: Clock, place: str) -> Ephemeris:
    values = Values()
    for key, node in fields.items():
        if isinstance(node, str) and node not in _NULLS:
            values.add(key, node, place)
    values.require(["date"], place, "give the whole report")
    components: list[str] = []
    for key in _VECTORS:
        vector = fields.get(key)
        if not (isinstance(vector, list) and [type(each) for each in vector] == 3 * [str]):
            raise fault(place, "it has no {key} of three numbers", "add it, as [x, y, z]", key=key)
        components += map(str, vector)
    time = clock.date(values["date"], place, "date")
    properties, cautions = quantities.properties(values, Properties._fields, place)
    return Ephemeris(
        place,
        "ITRF",
        clock,
        [Row(place, time, quantities.state(components, place, _UNITS))],
        name=values.get("name", place),
        properties=properties,
        cautions=cautions,
    )


def _documents(text: str) -> list[_Node]:
    """Built from the parser's events, so that every value stays text and no alias is followed."""
    open_nodes: list[list[_Node]] = [[]]
    try:
        for count, event in enumerate(yaml.parse(text, _LOADER)):
            check_size(count, MAX_VALUES, "lines or values")
            if isinstance(event, yaml.ScalarEvent):
                open_nodes[-1].append(event.value)
            elif isinstance(event, yaml.AliasEvent):
                raise fault(_line(event), "YAML with aliases is not read", "write each value out")
            elif isinstance(event, yaml.CollectionStartEvent):
                open_nodes.append([])
                if len(open_nodes) > _MAX_DEPTH:
                    raise fault(_line(event), "the YAML is nested too deeply", "give a report")
            elif isinstance(event, yaml.CollectionEndEvent):
                nodes, is_mapping = open_nodes.pop(), isinstance(event, yaml.MappingEndEvent)
                open_nodes[-1].append(_mapping(nodes, _line(event)) if is_mapping else nodes)
    except (yaml.YAMLError, UnicodeError) as error:
        mark = getattr(error, "problem_mark", None)
        why = getattr(error, "problem", None) or "it has a character that YAML forbids"
        place = f"line {mark.line + 1}" if mark else "YAML"
        raise fault(place, "the YAML is broken ({why})", "copy the file again", why=why) from None
    return open_nodes[0]


def _mapping(nodes: list[_Node], end: str) -> dict[str, _Node]:
    mapping: dict[str, _Node] = {}
    for key, node in zip(map(str, nodes[::2]), nodes[1::2], strict=True):
        if mapping.setdefault(key, node) != node:
            raise fault(f"above {end}", "{key} has two values", "give it once", key=quoted(key))
    return mapping


def _line(event: yaml.Event) -> str:
    return f"line {event.start_mark.line + 1}"
