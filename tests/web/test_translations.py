import re
from collections import defaultdict

import pytest

from geohazard.core.translation import entries_of
from geohazard.resources import TRANSLATIONS
from tests.support import messages

CHINESE = TRANSLATIONS / "zh"
PLACEHOLDER = re.compile(r"%\(\w+\)[-+ #0-9.]*[a-z]")


@pytest.fixture(scope="module", params=["server", "scripts"])
def folder(request):
    return CHINESE if request.param == "server" else CHINESE / "scripts"


@pytest.fixture(scope="module")
def used(folder):
    return messages.server_texts() if folder == CHINESE else messages.script_texts()


@pytest.fixture(scope="module")
def entries(folder):
    return [(path.name, *entry) for path in sorted(folder.glob("*.po")) for entry in entries_of(path)]


def assert_none(faults):
    assert not faults, "\n" + "\n".join(sorted(faults))


def test_every_text_has_a_chinese_entry(used, entries):
    translated = {text for _, text, chinese in entries if chinese}
    assert used
    assert_none([f"{min(files)}: {text}" for text, files in used.items() if text not in translated])


def test_every_entry_is_used(used, entries):
    assert_none([f"{file}: {text}" for file, text, _ in entries if text not in used])


def test_entries_keep_their_placeholders(entries):
    def differ(text, chinese):
        return set(PLACEHOLDER.findall(text)) != set(PLACEHOLDER.findall(chinese))

    assert_none([f"{file}: {text}" for file, text, chinese in entries if differ(text, chinese)])


def test_a_per_cent_sign_is_doubled(entries):
    def is_bare(text):
        return "%" in PLACEHOLDER.sub("", text.replace("%%", ""))

    assert_none([f"{file}: {text}" for file, *pair in entries for text in pair if is_bare(text)])


def test_a_text_has_one_translation(entries):
    versions = defaultdict(dict)
    for file, text, chinese in entries:
        versions[text][chinese] = file
    assert_none([f"{text}: {found}" for text, found in versions.items() if len(found) > 1])


def test_extraction_finds_each_way_of_marking_a_text():
    python = 'msg("a " "b", n=1); _("c" if x else "d"); print("e"); msg(f"{x}")'
    assert set(messages.texts_in_python(python)) == {"a b", "c", "d", "f'{x}'"}
    template = '{{ f(_("a %(n)s", n=1)) }} b {% trans %}c\n  d{% endtrans %}'
    assert set(messages.texts_in_template(template)) == {"a %(n)s", "c d"}
    script = """t("a \\"b\\""); t(\n'c', {n: 1}); split("d"); x.t("e")"""
    assert set(messages.texts_in_script(script)) == {'a "b"', "c"}
