"""Guesses which code page a text file is in, where it is not Unicode.

A planner's file may hold three short names, too few for statistics alone. So readings are first ranked by
what no spelling allows, such as a symbol inside a word. chardet's letter statistics choose among the best,
leaning towards this computer's own code page and the commonest one.
"""

import codecs
import locale
import re
import unicodedata
from collections.abc import Mapping
from functools import cache
from itertools import islice, pairwise
from typing import NamedTuple

NAMES = {
    "cp1252": "Windows-1252 (Western)",
    "mac_roman": "Mac Roman",
    "cp1250": "Windows-1250 (Central European)",
    "cp850": "DOS 850 (Western)",
    "cp1251": "Windows-1251 (Cyrillic)",
    "cp866": "DOS 866 (Cyrillic)",
    "cp1253": "Windows-1253 (Greek)",
    "cp1254": "Windows-1254 (Turkish)",
    "cp1255": "Windows-1255 (Hebrew)",
    "cp1256": "Windows-1256 (Arabic)",
    "cp1257": "Windows-1257 (Baltic)",
    "cp874": "Windows-874 (Thai)",
    "gb18030": "GBK (simplified Chinese)",
    "cp950": "Big5 (traditional Chinese)",
    "cp932": "Shift-JIS (Japanese)",
    "cp949": "EUC-KR (Korean)",
    "utf-8": "UTF-8",
}
# The two-byte codes of each page's everyday characters. Other text, misread, falls outside them.
_EVERYDAY = {
    "gb18030": rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp950": rb"[\xa1\xa2\xa4-\xc6].",
    "cp932": rb"[\x81-\x83\x88-\x98].",
    "cp949": rb"[\xa1-\xa3\xb0-\xc8][\xa1-\xfe]",
}
_PUNCTUATION = "\xa0’‘“”„«»–—€£°"
_MISREAD_UTF8 = re.compile("[ÃÅÄ√├┬Ă][^\\0-\\x7f]")
_MOST_WORDS = 200
_WESTERN = ("àâçéèêëîïôùûüœ", "äöüßé", "áéíóúñüàèòçï", "áàâãçéêíóôõú", "àèéìòù", "åæøäöé")
_NEVER_WESTERN = re.compile("ñ(?![aeiouáéíóú])|ç[^\\Waouãõâáóôú]|õ(?!e)")
_ALPHABETS = {  # The accented letters of each language that is written in the page.
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýžäĺľôŕ", "áéíóöőúüű", "ăâîşţ", "čćđšž"),
    "cp1254": ("çğıöşüâî",),
    "cp1257": ("ąčęėįšūž", "āčēģīķļņšūž", "äöõüšž"),  # Without ų, which is how the ø of Tromsø reads.
}
# Factors on chardet's confidence: for a common page, for this computer's, and for sound spelling.
_COMMONNESS = {"cp1252": 2.5, "cp850": 0.8, "cp866": 0.7}
_LOCAL_PAGE_FACTOR, _SPELLING_FACTOR = 6.0, 3.0
_LEAST_RATIO_OF_RIVAL = 0.75  # A rival that scores so much of the best is worth a warning.
_MOST_RATIO_OF_ODDITIES = 1.2  # A page with more oddities than this, against the fewest, is ruled out.


class Guess(NamedTuple):
    encoding: str
    doubt: tuple[str, str, str] | None = None  # A rival, then a word as each of the two has it.


def guess(files: Mapping[str, bytes]) -> dict[str, Guess]:
    """Guess the code page of each file, by name. Files share one page unless another plainly fits better."""
    words = {name: _non_ascii_words(data) for name, data in files.items()}
    fitting = {name: _fitting_pages(its_words) for name, its_words in words.items()}
    guesses = {}
    for name, pages in fitting.items():
        alike = [name]
        for other in sorted(fitting.keys() - {name}):
            if shared := [page for page in pages if page in fitting[other]]:
                pages, alike = shared, [*alike, other]
        guesses[name] = _likeliest(
            pages, [word for file in sorted(alike) for word in words[file]], words[name]
        )
    return guesses


def _non_ascii_words(data: bytes) -> list[bytes]:
    """Some of the words that are not plain ASCII."""
    lines = islice((line for line in data.splitlines() if not line.isascii()), 5 * _MOST_WORDS)
    found = (word for line in lines for word in re.split(rb"[\0-\x3f]+", line[:5000]) if not word.isascii())
    return list(dict.fromkeys(found))[:_MOST_WORDS]


def _fitting_pages(words: list[bytes]) -> list[str]:
    """The pages under which the words have the fewest oddities."""
    odd = {page: sum(_oddities(word.decode(page, "replace"), page) for word in words) for page in NAMES}
    return [page for page in NAMES if odd[page] <= _MOST_RATIO_OF_ODDITIES * min(odd.values())]


def _oddities(word: str, page: str) -> float:
    """Count what no real spelling has, in a word as `page` decodes it."""
    count = word.count("\ufffd") + 3.0 * len(_MISREAD_UTF8.findall(word))
    return count + (_east_asian_oddities(word, page) if page in _EVERYDAY else _alphabetic_oddities(word))


def _east_asian_oddities(word: str, page: str) -> float:
    """Count rare characters, at half weight, and characters that are glued to Latin letters."""
    codes = (char.encode(page, "replace") for char in word if not char.isascii())
    rare = sum(not re.fullmatch(_EVERYDAY[page], code, re.DOTALL) for code in codes)
    glued = re.findall(r"[^\0-\x7f](?:[a-z]|[A-Z]{3})|(?:[a-z]|[A-Z]{4})[^\0-\x7f]", word)
    return rare / 2 + len(glued)


def _alphabetic_oddities(word: str) -> int:
    """Count symbols, misplaced marks and capitals, and changes of script within a word."""
    foreign = [char for char in word if not char.isascii()]
    symbols = sum(not _script(char) and char not in _PUNCTUATION for char in foreign)
    begins_with_accent = unicodedata.category(word[0]) == "Mn"
    # A final letter of Hebrew or Greek that is not last, or a quotation mark between two letters.
    misplaced = len(re.findall("[ךםןףץς]\\w|\\w[‘“„«»€°”]\\w", word))
    clashes = 0
    for first, second in pairwise(word):
        if not (first + second).isascii() and _script(first) and _script(second):
            rises_in_case = first.islower() and second.isupper() and first != "ß"
            clashes += _script(first) != _script(second) or rises_in_case
    has_inner_capital = any(
        not first.isascii() and first.isupper() and second.islower()
        for first, second in pairwise(word.lstrip(_PUNCTUATION)[1:])
    )
    accented = sum(_script(char) == "LATIN" for char in foreign)
    is_nearly_all_accents = accented >= 3 and accented > 0.75 * len(word)
    other_signs = (begins_with_accent, has_inner_capital, is_nearly_all_accents)
    return symbols + misplaced + clashes + sum(other_signs)


@cache
def _script(char: str) -> str:
    """The script of a character, such as LATIN or THAI, or "" if it is no part of a word."""
    return unicodedata.name(char, "").partition(" ")[0] if unicodedata.category(char)[0] in "LM" else ""


def _likeliest(pages: list[str], words: list[bytes], file_words: list[bytes]) -> Guess:
    """Choose among `pages` by the `words` of all the files. A doubt quotes one of `file_words`."""
    texts = {page: b" ".join(words).decode(page, "replace") for page in pages}
    # This usually leaves one reading, which spares the time of loading chardet.
    if "cp1252" in pages and _is_soundly_spelt(texts["cp1252"], "cp1252"):
        pages = [page for page in pages if page == _local_page() or _is_soundly_spelt(texts[page], page)]
    if len({texts[page] for page in pages}) == 1:
        return Guess(pages[0])
    scores = {page: _score(texts[page], page) for page in pages}
    best, *others = sorted(pages, key=lambda page: -scores[page])
    for rival in others:
        if scores[rival] < _LEAST_RATIO_OF_RIVAL * scores[best]:
            break
        for word in file_words:
            if (ours := word.decode(best, "replace")) != (theirs := word.decode(rival, "replace")):
                return Guess(best, (rival, ours[:40], theirs[:40]))
    return Guess(best)


def _score(text: str, page: str) -> float:
    """How likely `text` is to be real language: chardet's confidence, times our own factors."""
    import chardet

    prose = " ".join(word.title() if word.isupper() else word for word in text.split())  # As chardet learnt.
    model = "cp1252" if page in ("mac_roman", "cp850") else page  # The same languages, judged alike.
    found = chardet.detect(
        f" {prose} ".encode(model, "replace"), include_encodings=[model], no_match_encoding=model
    )
    weight = _COMMONNESS.get(page, 1) * (_LOCAL_PAGE_FACTOR if page == _local_page() else 1)
    return found["confidence"] * weight * (1 if _is_soundly_spelt(text, page) else 1 / _SPELLING_FACTOR)


def _is_soundly_spelt(text: str, page: str) -> bool:
    """Whether names have their capitals, and one language has all the accented letters.

    Western files often mix their languages, so they are judged word by word.
    """
    pieces, alphabets = ([text], _ALPHABETS[page]) if page in _ALPHABETS else (text.split(), _WESTERN)
    letters = ({c for c in piece.lower() if not c.isascii() and _script(c) == "LATIN"} for piece in pieces)
    if alphabets is _WESTERN and _NEVER_WESTERN.search(text.lower()):
        return False
    lacks_capital = any(word[0].islower() and not word[0].isascii() for word in text.split() if len(word) > 2)
    return not lacks_capital and all(any(used <= set(alphabet) for alphabet in alphabets) for used in letters)


def _local_page() -> str:
    """The code page in which this computer's Excel saves a CSV file. Only Windows has one."""
    name = codecs.lookup(locale.getencoding()).name
    return "gb18030" if name == "gbk" else name
