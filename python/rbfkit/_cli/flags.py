"""Spells the arguments that a message of the library names as flags of the command line."""

import re
import shlex
from collections.abc import Collection

FIT_OPTIONS = (
    *("kernel", "epsilon", "degree", "smoothing", "scale", "geometry", "centers", "duplicates"),
    *("nan_policy", "precision", "solver", "mu", "riley", "tol", "neighbors"),
    *("sigma", "drift", "robust", "criterion", "groups", "gradients", "constraints"),
)
_NAMES = "|".join((*FIT_OPTIONS, "region", "shape", "spacing", "resolution", "offset"))
_NUMBER = r"[-+]?(?:\d{1,3}(?:,\d{3})+\b|\d*\.?\d+(?:e[-+]?\d+)?)"

# An argument with its value if it has one, or a further value, as in: solver="fmm" or "local".
_ARGUMENT = re.compile(
    rf'(?<![\w/-])(?P<name>{_NAMES})=(?:"(?P<text>[^"]*)"|(?P<number>{_NUMBER})|(?![\w/]))'
    r'|(?:(?<=, )|(?<=or ))"(?P<further>[\w-]+)"'
)
_PHRASES = (
    # No command collocates.
    (r' To collocate, pass method="\w+"\.|, or (?:to collocate )?method="\w+"', ""),
    (
        r' Use method="symmetric" with one epsilon, and leave out',
        " Give one epsilon, and leave out",
    ),
    (r"\bcenters=rk\.Reduce\(([^)]*)\)", r"--reduce \1"),
    (r"\b[Tt]he tol of Reduce\b|(?<!rk\.)\bReduce\b", "--reduce"),
    (r"\bgive centers a count", "give --centers a count"),
    (r"\brk\.cross_validate\b", "rbfkit validate"),
    (r"\bPeriodic\((\d+)\)", r"--geometry \1"),
    (r"\b(?:solve with|pass) safe=True", "drop --no-safe"),
    (r"\bPass safe=True", "Drop --no-safe"),
    (r"\bsafe=True", "--safe"),
    (r"\bsafe=False", "--no-safe"),
    (r"\bexact=True", "--exact"),
    (r"\bexact=False", "--approximate"),
    (r"\brobust=True", "--robust"),
    (r"\b([Ll]eave) the (groups|norm) out", r"\1 --\2 out"),
    (r"^folds is\b", "--folds is"),
    (r"\bpass a scale of ones", "pass --scale with a 1 for each axis"),
    (r"\bRaise tol or epsilon", "Raise --tol or --epsilon"),
    (rf"(?<!\ba )\b([Pp]ass|[Rr]aise|[Ll]ower|[Ll]oosen) ({_NAMES})\b(?![=_])", r"\1 --\2"),
    (r"\b(Fit without|leave out) centers\b", r"\1 --centers"),
)
_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z])")


def _spelt(sentence: str) -> str:
    flag = ""

    def spell(match: re.Match[str]) -> str:
        nonlocal flag
        if match["name"]:
            flag = "--" + match["name"].replace("_", "-")
        value = match["text"] or match["further"] or (match["number"] or "").replace(",", "")
        if not flag:
            return match[0]
        return f"{flag} {shlex.quote(value)}" if value else flag

    return _ARGUMENT.sub(spell, sentence)


def _without(sentences: list[str], lacking: Collection[str]) -> list[str]:
    """Drops the clauses, or else the sentences, that advise a flag which the command lacks."""
    flags = "|".join(f"--{name.replace('_', '-')}" for name in lacking)
    clause = rf", or (?:pass |use )?(?:{flags})\b(?: [^ ,]*[^ ,.])?"
    opening = rf"^Pass (?:{flags}), or (\w)"
    shorter = (re.sub(clause, "", sentence) for sentence in sentences)
    first, *rest = (re.sub(opening, lambda m: m[1].upper(), sentence) for sentence in shorter)
    # A sentence stays if it also offers something else.
    only = re.compile(rf"(?:[^,]*, (?=pass))?[^,]*(?:{flags})\b[^,]*")
    return [first, *(sentence for sentence in rest if not only.fullmatch(sentence))]


def as_flags(text: str, lacking: Collection[str] = ()) -> str:
    """`lacking` are the options for which the command has no flag."""
    for phrase, replacement in _PHRASES:
        text = re.sub(phrase, replacement, text)
    sentences = list(map(_spelt, _SENTENCE_END.split(text)))
    return " ".join(_without(sentences, lacking) if lacking else sentences)
