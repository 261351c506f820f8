"""The shape of the source, where an invariant rests on it."""

import ast
import re
from pathlib import Path

import debrisgui
from debrisgui.avoidance.evaluate import PLAN_CHECKS
from debrisgui.domain.evaluation import CHECK_NAMES

SOURCE = Path(debrisgui.__file__).parent
# These word findings, merge them or lay them out. None of them can change a verdict.
DISPLAY = "cli/", "gui/", "report/", "inbox/words.py", "domain/findings.py", "formats/file_names.py"


def nodes():
    for path in sorted(SOURCE.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            yield path.relative_to(SOURCE).as_posix(), node


def test_only_display_code_tests_a_findings_code():
    def is_a_test_of_a_code(node):
        if isinstance(node, ast.Compare):
            return isinstance(node.left, ast.Attribute) and node.left.attr == "code"
        return isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id in ("has", "without")

    found = {name for name, node in nodes() if is_a_test_of_a_code(node)}
    assert found and [name for name in found if not name.startswith(DISPLAY)] == []


def test_a_status_is_decided_in_one_place():
    def gives_a_status(node):
        value = node.value if isinstance(node, ast.Return | ast.Assign | ast.AnnAssign | ast.keyword) else None
        values = [value.body, value.orelse] if isinstance(value, ast.IfExp) else [value]
        return any(isinstance(one, ast.Constant) and one.value in ("safe", "no_action", "infeasible") for one in values)

    assert {name for name, node in nodes() if gives_a_status(node)} == {"domain/evaluation.py"}


def test_the_manual_lists_every_check():
    words = set(re.findall(r"`(\w+)`", (SOURCE.parent / "docs" / "method.md").read_text("utf-8")))
    assert set(PLAN_CHECKS) <= set(CHECK_NAMES) <= words
