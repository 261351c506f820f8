"""A notice, and the layout of the file that holds them all."""

import textwrap
from dataclasses import dataclass, field

WIDTH = 100
PREFACE = (
    "This application includes the works below, each under its own licence. The list was made during the build, from "
    "the files that were bundled. Licence texts are copied from the packages themselves or from the build machine. "
    "Where a package has other projects' code compiled in, that code is covered as far as the package's own texts go."
)


class NoticeError(Exception):
    """Something is bundled that cannot be given the notice it needs."""


@dataclass(frozen=True)
class Notice:
    """One bundled work. `texts` are verbatim, by label; `gap` says what the build machine could not tell."""

    title: str
    licence: str
    paragraphs: list[str] = field(default_factory=list)
    texts: dict[str, str] = field(default_factory=dict)
    gap: str = ""


def wrapped(paragraph: str) -> str:
    """The paragraph in lines, with addresses and file names kept whole."""
    return textwrap.fill(paragraph, WIDTH, break_long_words=False, break_on_hyphens=False)


def document(notices: list[Notice]) -> str:
    """A list of contents, then a numbered section for each notice. A text that recurs is printed only once."""
    contents = [f"{number:3}. {each.title}: {each.licence}" for number, each in enumerate(notices, 1)]
    blocks = ["THIRD-PARTY NOTICES FOR DEBRISGUI", wrapped(PREFACE), "\n".join(contents)]
    printed: dict[str, str] = {}
    for number, notice in enumerate(notices, 1):
        blocks.append(f"{'=' * WIDTH}\n{number}. {notice.title}\nLicence: {notice.licence}\n{'=' * WIDTH}")
        blocks += [wrapped(each) for each in (*notice.paragraphs, notice.gap) if each]
        for label, text in notice.texts.items():
            blocks += [f"----- {label} -----", printed.get(text, text.strip("\n"))]
            printed.setdefault(text, f'The same text as "{label}" in section {number}.')
    return "\n\n".join(blocks) + "\n"
