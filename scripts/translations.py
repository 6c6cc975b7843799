"""Bring each masscal/locale/*.po up to date with the source, compile it, and list what is untranslated.

    python scripts/translations.py                          update every language
    python scripts/translations.py de                       update one, or start it
    python scripts/translations.py fr --merge a.json ...    also take in {"English": "translation"}

Entries whose English is no longer in the source are dropped.
"""

import argparse
import ast
import json
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

import jinja2
from babel.messages.catalog import Catalog
from babel.messages.pofile import read_po, write_po
from jinja2 import nodes

from masscal.core import findings, resources, translation

ROOT = Path(__file__).parents[1]
PACKAGES = ("masscal", "comparators", "controlcharts", "reports", "schemes")
# The other TOML files in data/ word the documents.
NOT_CATALOGUES = ("new_job.toml", "trial_job.toml", "stored_words.toml")
CASE_TEXTS = ("title", "source", "note", "misprint")

Key = tuple[str, str]  # the context, which may be empty, and the English


def extract() -> dict[Key, str]:
    """Every translatable text, with the first file that has it."""
    found: dict[Key, str] = {}
    for path, keys in _sources():
        for context, english in keys:
            # Punctuation alone is worth an entry where a language may space it differently.
            if context or has_words(english) or re.search("[:;]", _without_placeholders(english)):
                found.setdefault((context, english), path.as_posix())
    return {key: path for key, path in found.items() if key[1]}


def has_words(english: str) -> bool:
    return bool(re.search("[A-Za-z]{2}", _without_placeholders(english)))


def _without_placeholders(english: str) -> str:
    return re.sub(r"\{\w+[^{}]*\}", "", english)


def _sources() -> Iterator[tuple[Path, Iterable[Key]]]:
    data = Path("masscal/data")
    for name in sorted(path.name for path in (ROOT / data).glob("*.toml") if path.name not in NOT_CATALOGUES):
        for section, entries in resources.catalogue(name).items():
            context = f"{name.removesuffix('.toml')}.{section}"
            yield data / name, [(f"{context}.{key}", english) for key, english in entries.items()]
    yield (
        data / "findings",
        [(f"finding.{code}", each["text"]) for code, each in findings.catalogue().items()],
    )
    for group, listed in resources.catalogue("stored_words.toml").items():
        yield data / "stored_words.toml", [(f"stored.{group}", english) for english in listed]
    yield data / "r111_alloys.csv", [("material", row["name"]) for row in resources.table("r111_alloys.csv")]
    for name in resources.names_in("cases"):
        if name.endswith(".toml"):
            yield data / name, _in_cases(resources.text(name))
    for suffix, read in ((".html", _in_template), (".py", _in_python)):
        for path in sorted(path for package in PACKAGES for path in (ROOT / package).rglob(f"*{suffix}")):
            yield path.relative_to(ROOT), read(path.read_text(encoding="utf-8"))


def _in_cases(source: str) -> Iterator[Key]:
    for case in tomllib.loads(source)["cases"]:
        for table in (case, *case["figures"]):
            yield from (("case", table[key]) for key in CASE_TEXTS if key in table)


def _in_template(source: str) -> Iterator[Key]:
    for call in jinja2.Environment().parse(source).find_all(nodes.Call):
        if isinstance(call.node, nodes.Name) and call.node.name == "_":
            text = call.args[0]
            for each in (text.expr1, text.expr2) if isinstance(text, nodes.CondExpr) else (text,):
                if isinstance(each, nodes.Const):
                    yield "", each.value


def _in_python(source: str) -> Iterator[Key]:
    """The texts of `msg()`, `_()`, `visit.say()`, `notice=` and `gettext(language, text, context)`."""
    for call in ast.walk(ast.parse(source)):
        if not isinstance(call, ast.Call):
            continue
        texts, context = [each.value for each in call.keywords if each.arg == "notice"], ""
        match call.func:
            case ast.Name("msg" | "_") | ast.Attribute(
                ast.Name("visit") | ast.Attribute(attr="visit"), "say"
            ):
                texts += call.args[:1]
            case ast.Name("gettext"):
                texts, context = call.args[1:2], "".join(_literals(call.args[2:]))
        yield from ((context, english) for english in _literals(texts))


def _literals(expressions: Iterable[ast.expr]) -> Iterator[str]:
    for expression in expressions:
        match expression:
            case ast.Constant(str(text)):
                yield text
            case ast.IfExp(_, one, other):
                yield from _literals((one, other))


def read(path: Path) -> Catalog:
    """A language's file, or an empty catalogue if it has none yet."""
    if not path.exists():
        return Catalog(header_comment="# Update this file with scripts/translations.py.", fuzzy=False)
    with path.open("rb") as file:
        return read_po(file)


def write(path: Path, texts: Mapping[Key, str], merged: Mapping[Key, str]) -> Catalog:
    """Rewrite a language's file to hold exactly these texts, with its own translations or the merged ones."""
    old = read(path)
    new = Catalog(path.stem, header_comment=old.header_comment, project="masscal", fuzzy=False)
    new.creation_date = new.revision_date = old.creation_date  # an update with no news changes no byte
    for (context, english), source in texts.items():
        entry = new.add(english, "", locations=[(source, 0)], context=context or None)
        entry.flags.clear()  # Babel takes "95 % of" for a printf format
        if before := old.get(english, context or None):
            entry.string, entry.user_comments = before.string, before.user_comments
            entry.flags |= before.flags & {"fuzzy"}
        if text := merged.get((context, english)):
            entry.string, entry.flags = text, set()
    with path.open("wb") as file:
        write_po(file, new, width=0, include_lineno=False)
    return new


def untranslated(catalogue: Catalog, texts: Iterable[Key]) -> list[Key]:
    """The texts with words but no usable translation, and any whose translation has other placeholders."""

    def is_lacking(context: str, english: str) -> bool:
        entry = catalogue.get(english, context or None)
        if entry is None or entry.fuzzy or not entry.string:
            return bool(context) or has_words(english)
        return translation.placeholders(english) != translation.placeholders(str(entry.string))

    return [key for key in texts if is_lacking(*key)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("language", nargs="?", help="its two letters in ISO 639-1, as a DCC needs them")
    parser.add_argument("--merge", nargs="+", type=Path, default=[], metavar="JSON")
    arguments = parser.parse_args()
    if (arguments.language or arguments.merge) and not re.fullmatch(
        "(?!en)[a-z]{2}", arguments.language or ""
    ):
        parser.error("name a language other than English by its two letters, such as fr")

    texts = extract()
    given = {k: v for path in arguments.merge for k, v in json.loads(path.read_text("utf-8")).items()}
    for language in [arguments.language] if arguments.language else translation.languages()[1:]:
        path = translation.FOLDER / f"{language}.po"
        # JSON has no contexts, so it only fills the gaps among the texts that have one.
        gaps = set(untranslated(read(path), texts))
        merged = {key: given[key[1]] for key in texts if key[1] in given and (not key[0] or key in gaps)}
        lacking = untranslated(write(path, texts, merged), texts)
        for key in lacking:
            print(f"{texts[key]}: {json.dumps(key[1], ensure_ascii=False)}")
        print(f"{path.name}: {len(texts)} texts, of which {len(lacking)} need a translation")
    translation.compile_all()


if __name__ == "__main__":
    main()
