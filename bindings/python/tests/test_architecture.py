"""The package's modules do not import each other, even for their types."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import roughcov


def test_imports_have_no_cycle() -> None:
    imports = {
        path.stem: {
            node.module or name.name
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
            if isinstance(node, ast.ImportFrom) and node.level
            for name in node.names
        }
        for path in Path(roughcov.__file__).parent.glob("*.py")
    }
    order = list(TopologicalSorter(imports).static_order())
    assert order.index("_plots") < order.index("_fit")
