"""Every public function and class, and every compiled kernel, says what it is."""

import ast
from pathlib import Path

import debrisgui

SOURCE = Path(debrisgui.__file__).parent


def needs_docstring(node):
    if not isinstance(node, ast.FunctionDef | ast.ClassDef):
        return False
    return not node.name.startswith("_") or any("kernel" in ast.unparse(each) for each in node.decorator_list)


def test_public_names_and_kernels_have_docstrings():
    missing = [
        f"{path.relative_to(SOURCE)}: {node.name}"
        for path in sorted(SOURCE.rglob("*.py"))
        for node in ast.parse(path.read_text("utf-8")).body
        if needs_docstring(node) and not ast.get_docstring(node)
    ]
    assert missing == []
