"""The lint's check that includes run one way."""
import pytest

from support.weft import ROOT, run


@pytest.mark.parametrize(
    "path, included, told",
    [
        ("dsp/engine/a.c", '"dsp/base/b.h"', None),
        ("dsp/base/a.h", '"dsp/engine/b.h"', "a.h:1: dsp/engine does not lie below dsp/base"),
        ("dsp/modules/delay/a.c", "<daemon/base/log.h>", "daemon/base does not lie below"),
        ("daemon/jack/a.c", '"daemon/offline/b.h"', "does not lie below"),
        ("daemon/osc/a.c", '"../web/b.h"', "does not lie below"),
        ("dsp/engine/a.c", "<jack/jack.h>", "dsp may not use jack/jack.h"),
        ("daemon/new/a.c", "<stdio.h>", "daemon/new has no layer"),
    ],
)
def test_an_include(tmp_path, path, included, told):
    (tmp_path / path).parent.mkdir(parents=True)
    (tmp_path / path).write_text(f"#include {included}\n")
    done = run(ROOT / "scripts/layers.py", tmp_path, status=1 if told else 0)
    assert told in done.stderr if told else not done.stderr
