"""Writes the table of the rules that each solver lacks, for docs/solvers.md: python -m manual.solver_table"""

from harness.model import FEATURES
from harness.model.instance import MAX_NODES
from harness.runner.loading import abilities, registry


def text() -> str:
    lines = ["| Solver | Most nodes | It lacks |", "|---|---:|---|"]
    for name in registry.installed():
        spec = registry.SolverSpec(name, name)
        if spec.is_built_in:
            solver = spec.build()
            lacking = ", ".join(f"`{rule}`" for rule in FEATURES if rule not in abilities.supported(solver))
            lines.append(f"| `{name}` | {getattr(solver, 'max_nodes', MAX_NODES):,} | {lacking or 'nothing'} |")
    return "\n".join(lines)


if __name__ == "__main__":
    print(text())
