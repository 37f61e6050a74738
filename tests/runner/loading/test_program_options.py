import pytest

import harness

TELLS_ITS_ARGUMENTS = """#!/bin/sh
shift 3
echo "{\\"remark\\": \\"$# more: $*\\"}"
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "told"),
    [
        ("", "0 more: "),
        (":alpha=3", "1 more: --alpha=3"),
        (":alpha=3,supports=all,label=Mine:mode=a b", "2 more: --alpha=3 --mode=a b"),
    ],
)
def test_a_program_gets_its_options_after_the_three_arguments(options, told, tmp_path):
    program = tmp_path / "mine"
    program.write_text(TELLS_ITS_ARGUMENTS)
    program.chmod(0o755)
    assert harness.solve("gen-7-1", f"{program}{options}", iterations=1).message == told
