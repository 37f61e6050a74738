"""The gate's verdict for people and for CI servers."""

from collections import defaultdict
from xml.etree import ElementTree

from harness.formats import outputs
from harness.gate.checking import Verdict
from harness.gate.regressions import Regression
from harness.markup import grid, typeset
from harness.markup.escaping import for_markdown, printable

MARKDOWN = outputs.beginning_with("verdict", rb"## (No regression|Quality has fallen)")
JUNIT = outputs.beginning_with("verdict", rb'<\?xml .{0,200}<testsuite name="harness check"')


def headline(verdict: Verdict) -> str:
    found = len(verdict.regressions)
    findings = "1 finding" if found == 1 else f"{found} findings"
    outcome = f"Quality has fallen: {findings}" if found else "No regression"
    return f"{outcome} (compared {verdict.method})"


def markdown(verdict: Verdict) -> str:
    rows = [list(vars(each).values()) for each in verdict.regressions]
    table = grid.plain("Regressions", ("Solver", "Case", "Kind", "Detail"), rows, 4)
    remarks = [f"- {for_markdown(each)}" for each in verdict.remarks]
    lines = [f"## {headline(verdict)}", "", *remarks, ""]
    if rows:
        lines.append(typeset.markdown(table))
    return "\n".join(lines)


def junit(verdict: Verdict) -> str:
    """A test case for each solver and case."""
    failures: dict[tuple[str, str], list[Regression]] = defaultdict(list)
    for each in verdict.regressions:
        failures[each.solver, each.case].append(each)
    tests = list(dict.fromkeys([*verdict.checked, *failures]))
    root = ElementTree.Element("testsuites")
    suite = ElementTree.SubElement(
        root, "testsuite", name="harness check", tests=str(len(tests)), failures=str(len(failures)), errors="0"
    )
    for solver, case in tests:
        test = ElementTree.SubElement(suite, "testcase", classname=printable(solver), name=printable(case))
        found = failures.get((solver, case))
        if found:
            message = printable("; ".join(f"{each.kind}: {each.detail}" for each in found))
            ElementTree.SubElement(test, "failure", type=found[0].kind, message=message).text = message
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="utf-8"?>\n' + ElementTree.tostring(root, encoding="unicode") + "\n"
