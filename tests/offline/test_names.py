"""Outside its own files, no code knows a module type, or one of its parameters, by name."""
import re

from support.weft import ROOT, module_types

# A comment, or a string in C or JavaScript. Advice such as `add { type = "mix"; }` is a longer
# string than a name, and does not count.
TOKEN = re.compile(r"""//.*|/\*[\s\S]*?\*/|'(?:\\.|[^'\\\n])*'|"((?:\\.|[^"\\\n])*)\"""")
PARAMETER = re.compile(r'\] = \{\.name = "\w+"')

# Where the same word has another meaning.
HOMONYMS = {
    "daemon/commands/check.c": {"channels"},  # a heading
    "daemon/config/eq_file.c": {"biquad", "b0", "b1", "b2", "a1", "a2"},  # miniDSP's words
    "daemon/config/eq_filter.c": {"gain"},  # Equalizer APO's
    "daemon/touchosc/tosc.c": {"frame", "release"},  # TouchOSC's
    "daemon/touchosc/widgets.c": {"low", "high"},  # a fader's ends
    "daemon/values/describe.c": {"low", "high"},
    "daemon/web/chain_json.c": {"complex", "channels"},  # a wire's format
    "dsp/module/format.c": {"complex", "real"},
    "dsp/design/fixed_point.c": {"ceiling"},  # a way to round
    "dsp/modules/pulse.c": {"sine"},  # a phase
}
# The words of a description, and of wiring. Some parameters have such names too.
COMMON_WORDS = {"file", "input", "output", "shape", "unit"}


def strings_by_file():
    """But for the names that a table gives its parameters: several have a "gain"."""
    paths = [path for top in ("dsp", "daemon", "clients") for path in (ROOT / top).rglob("*.[ch]")]
    return {
        str(path.relative_to(ROOT)): set(TOKEN.findall(PARAMETER.sub("", path.read_text())))
        for path in [*paths, *ROOT.glob("clients/panel/*.js")]
    }


def names_in(params):
    for param in params:
        yield param["name"]
        yield from names_in(param.get("members", []))


def test_a_type_is_named_in_its_own_file_only():
    files = strings_by_file()
    for name in module_types():
        naming = [
            path
            for path, strings in files.items()
            if name in strings and name not in HOMONYMS.get(path, ())
        ]
        assert len(naming) == 1 and naming[0].startswith("dsp/modules/"), (name, naming)


def test_parameters_are_named_only_among_the_modules():
    names = {name for module in module_types().values() for name in names_in(module["params"])}
    found = {
        path: (strings & names) - COMMON_WORDS - HOMONYMS.get(path, set())
        for path, strings in strings_by_file().items()
        if not path.startswith(("dsp/modules/", "dsp/parts/"))
    }
    assert {path: words for path, words in found.items() if words} == {}
