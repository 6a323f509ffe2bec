"""The public interface as lines of text."""

from qgis.core import NULL

from plumeworks import algorithms
from plumeworks.algorithms.base.plume import FIELDS
from plumeworks.algorithms.science.vetting.checks import CHECKS


def interface(provider):
    """One line for each thing that a script or a model may rely on."""
    lines = [f"python {name}" for name in algorithms.__all__] + [f"flag {name}" for name in CHECKS]
    lines += [f"field {name} {kind.__name__}" for name, kind in FIELDS.items()]
    for algorithm in provider.algorithms():
        lines += [f"{algorithm.name()} output {output.name()}" for output in algorithm.outputDefinitions()]
        for one in algorithm.parameterDefinitions():
            default = None if one.defaultValue() == NULL else one.defaultValue()
            needed = default is None and not one.flags() & one.Flag.FlagOptional
            lines.append(f"{algorithm.name()} {'requires' if needed else 'takes'} {one.name()} {one.type()} {default}")
            lines += [f"{algorithm.name()} {one.name()}={word}" for word in getattr(one, "options", list)()]
    return sorted(lines)
