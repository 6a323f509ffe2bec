"""The public interface as lines of text."""

import inspect

from qgis.core import NULL

from plumeworks import algorithms
from plumeworks.algorithms.base.detection import DETECTION_FIELDS
from plumeworks.algorithms.base.plume import FIELDS
from plumeworks.algorithms.science.vetting.checks import CHECKS
from plumeworks.cli.arguments import make_parser


def _python():
    for name in algorithms.__all__:
        yield f"python {name}"
        if inspect.isfunction(item := getattr(algorithms, name)):
            for position, one in enumerate(inspect.signature(item).parameters.values()):
                place = position if one.kind == one.POSITIONAL_OR_KEYWORD else "keyword"
                needed = one.default is one.empty and one.kind != one.VAR_KEYWORD
                yield f"{name}() {'requires' if needed else 'takes'} {one.name} {place}"
    yield from (f"detection {name} {kind.__name__}" for name, kind in DETECTION_FIELDS.items())


def _command_line():
    (commands,) = make_parser()._subparsers._group_actions
    for name, command in commands.choices.items():
        for action in command._actions:
            for flag in action.option_strings or [action.metavar]:
                yield f"command:{name} {'requires' if action.required else 'takes'} {flag}"
                yield from (f"command:{name} {flag}={word}" for word in action.choices or ())


def interface(provider):
    """One line for each thing that a script or a model may rely on."""
    lines = [*_python(), *_command_line(), *(f"flag {name}" for name in CHECKS)]
    lines += [f"field {name} {kind.__name__}" for name, kind in FIELDS.items()]
    for algorithm in provider.algorithms():
        lines += [f"{algorithm.name()} output {output.name()}" for output in algorithm.outputDefinitions()]
        for one in algorithm.parameterDefinitions():
            default = None if one.defaultValue() == NULL else one.defaultValue()
            needed = default is None and not one.flags() & one.Flag.FlagOptional
            lines.append(f"{algorithm.name()} {'requires' if needed else 'takes'} {one.name()} {one.type()} {default}")
            lines += [f"{algorithm.name()} {one.name()}={word}" for word in getattr(one, "options", list)()]
    return sorted(lines)
