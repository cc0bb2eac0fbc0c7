"""Describe the public interface of the `rephase` that is importable, as facts about subjects.

A subject is a Python name, a command, a route, the settings or the codes. Its facts map a key, such
as "field phase_deg", to `REQUIRED`, to a default, to a list, or to nothing.
"""

import dataclasses
import enum
import importlib
import inspect
import pkgutil
import tomllib
import typing
from pathlib import Path, PurePath

import typer
from pydantic import BaseModel

import rephase

ROOT = Path(rephase.__file__).parents[1]
PACKAGES = ("rephase", "atlas_service", "build_atlas")
REQUIRED = "required"

_PROTOCOLS = {"__call__", "__contains__", "__getitem__", "__iter__", "__len__"}


def resolve(path):
    """What `from module import name` gives, for the path "module:name"."""
    module, _, name = path.partition(":")
    found = __import__(module, fromlist=[name or "__name__"])
    return getattr(found, name) if name else found


def describe(thing, described_elsewhere=()):
    """The facts of a function or a class. A nested model goes by its field, not by its name."""
    if inspect.isclass(thing):
        return dict(_class(thing, "", described_elsewhere))
    return dict(_arguments(thing, "")) if inspect.isfunction(thing) else {}


def _is_ours(cls):
    return inspect.isclass(cls) and cls.__module__.partition(".")[0] in PACKAGES


def _class(cls, prefix, described_elsewhere):
    if issubclass(cls, BaseModel):
        fields = cls.model_fields
        for name, field in fields.items():
            default = field.get_default(call_default_factory=True)
            yield f"field {prefix}{name}", REQUIRED if field.is_required() else _shown(default)
            for part in _parts(field.annotation):
                if typing.get_origin(part) is typing.Literal:
                    yield f"choices of {prefix}{name}", _listed(typing.get_args(part))
                elif _is_ours(part) and part not in described_elsewhere:
                    yield from _class(part, f"{prefix}{name}.", described_elsewhere)
    elif issubclass(cls, tuple) or dataclasses.is_dataclass(cls):
        fields = inspect.signature(cls).parameters
        yield f"order of {prefix}fields", _listed(fields)
        for name, field in fields.items():
            yield f"field {prefix}{name}", _default(field)
    else:
        fields = ()
        if inspect.isfunction(cls.__init__):
            yield from _arguments(cls.__init__, prefix)
    if issubclass(cls, Exception):
        yield "code", cls.code
        yield "choices of except clause", _listed(base.__name__ for base in cls.__mro__[:-3])
    members = {name for base in cls.__mro__ if _is_ours(base) for name in vars(base)}
    for name in sorted(members - {*fields, "model_config", "model_post_init"}):
        if name in _PROTOCOLS or not name.startswith("_"):
            member = getattr(cls, name)
            if inspect.isroutine(member) and callable(member):
                yield f"method {prefix}{name}", ""
                yield from _arguments(member, f"{prefix}{name}.")
            else:
                yield f"attribute {prefix}{name}", ""


def _parts(annotation):
    yield annotation
    for argument in typing.get_args(annotation):
        yield from _parts(argument)


def _arguments(function, prefix):
    named = [
        each
        for each in inspect.signature(function).parameters.values()
        if each.name != "self" and each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
    ]
    if positional := [each.name for each in named if each.kind is not each.KEYWORD_ONLY]:
        yield f"order of {prefix}arguments", _listed(positional)
    for each in named:
        yield f"argument {prefix}{each.name}", _default(each)


def _default(parameter):
    return REQUIRED if parameter.default is parameter.empty else _shown(parameter.default)


def _shown(value):
    if isinstance(value, enum.Enum):
        return repr(value.value)
    if isinstance(value, BaseModel):
        return repr(value.model_dump(exclude_unset=True))
    return repr(value.as_posix() if isinstance(value, PurePath) else value)


def _listed(values):
    return ", ".join(str(getattr(value, "value", value)) or "''" for value in values)


def commands():
    """The flags and arguments of each command and subcommand."""
    scripts = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["scripts"]
    for script, target in scripts.items():
        module = importlib.import_module(target.partition(":")[0])
        (app,) = (each for each in vars(module).values() if isinstance(each, typer.Typer))
        root = typer.main.get_command(app)
        yield f"command {script}", dict(_flags(root))
        for name, command in getattr(root, "commands", {}).items():
            yield f"command {script} {name}", dict(_flags(command))


def _flags(command):
    position = 0
    for parameter in command.params:
        if parameter.param_type_name == "argument":
            position += 1
            keys = [f"argument {position}"]
        else:
            kind = "switch" if parameter.is_flag else "flag"
            keys = [f"{kind} {flag}" for flag in (*parameter.opts, *parameter.secondary_opts)]
        for key in keys:
            yield key, REQUIRED if parameter.required else _shown(parameter.default)
        for part in _parts(parameter.type_descriptor.annotation):
            if typing.get_origin(part) is typing.Literal or isinstance(part, enum.EnumType):
                yield f"choices of {keys[0]}", _listed(typing.get_args(part) or part)


def settings():
    """The service's environment variables."""
    model = resolve("atlas_service.settings:Settings")
    prefix = model.model_config["env_prefix"]
    facts = {
        f"variable {prefix}{name.upper()}": _shown(field.default)
        for name, field in model.model_fields.items()
    }
    yield "settings", facts


def routes(described_elsewhere=()):
    """The parameters, media types and members of each route in the OpenAPI document."""
    document = resolve("atlas_service.app:create_app")().openapi()
    named = {cls.__name__ for cls in described_elsewhere}

    def members(schema, kind, path):
        if "$ref" in schema:
            name = schema["$ref"].rpartition("/")[2]
            if name.partition("-")[0] in named and (path or kind == "result"):
                return
            schema = document["components"]["schemas"][name]
        if "enum" in schema:
            yield f"choices of {kind} {path}", _listed(schema["enum"])
        parts = [part for key in ("allOf", "anyOf", "oneOf") for part in schema.get(key, ())]
        for part in (*parts, schema.get("items")):
            if part:
                yield from members(part, kind, path)
        for name, member in schema.get("properties", {}).items():
            inner = f"{path}.{name}".lstrip(".")
            needed = name in schema.get("required", ())
            value = REQUIRED if needed else _shown(member.get("default"))
            yield f"{kind} {inner}", "" if kind == "result" else value
            yield from members(member, kind, inner)

    def facts(operation):
        yield "operation", operation["operationId"]
        for each in operation.get("parameters", ()):
            default = _shown(each["schema"].get("default"))
            yield f"{each['in']} {each['name']}", REQUIRED if each.get("required") else default
            yield from members(each["schema"], each["in"], each["name"])
        sides = {"body": operation.get("requestBody"), "result": operation["responses"].get("200")}
        for kind, side in sides.items():
            if content := (side or {}).get("content"):
                yield f"choices of {kind} type", _listed(each.partition(";")[0] for each in content)
                yield from members(content.get("application/json", {}).get("schema", {}), kind, "")

    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            yield f"route {method.upper()} {path}", dict(facts(operation))


def subpackages():
    """`rephase`'s own packages, at any depth."""
    found = pkgutil.walk_packages(rephase.__path__, "rephase.")
    return [importlib.import_module(each.name) for each in found if each.ispkg]
