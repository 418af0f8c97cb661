#!/usr/bin/env python3
"""Compare covary with NLTK on feature grammars.

    compare_features.py COVARY [--sentences N] GRAMMAR.fcfg...

For sentences drawn from each grammar, the two must agree on the number of readings, and on the value of every feature
of the root in every reading, up to the renaming of variables. NLTK must also find those same readings with the
specialised grammar that covary exports. A grammar that NLTK refuses must be refused by covary too.
"""

import argparse
import json
import random
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from nltk.featstruct import TYPE, FeatStructReader, FeatureValueSet, FeatureValueTuple  # type: ignore[import-untyped]
from nltk.grammar import FeatureGrammar  # type: ignore[import-untyped]
from nltk.parse import FeatureChartParser  # type: ignore[import-untyped]
from nltk.sem import drt, logic  # type: ignore[import-untyped]

LONGEST = 9
MOST_READINGS = 60


class AnyFunction(logic.LogicParser):  # type: ignore[misc]
    """Lets anything take arguments. NLTK builds such terms by reduction, but does not read them."""

    def make_VariableExpression(self, name: str) -> Any:
        term = super().make_VariableExpression(name)
        return term if isinstance(term, logic.ConstantExpression) else logic.FunctionVariableExpression(term.variable)

    def attempt_ApplicationExpression(self, expression: Any, context: Any) -> Any:
        if not (self.has_priority(logic.APP, context) and self.inRange(0) and self.token(0) == "("):
            return expression
        while self.token() != ")":
            expression = logic.ApplicationExpression(expression, self.process_next_expression(logic.APP))
        return expression


def term_key(term: Any, bound: tuple[str, ...], free: dict[str, int]) -> str:
    """A logic term, with the variables of rules unnamed and the others numbered. Referents count as free."""
    if isinstance(term, logic.AbstractVariableExpression):
        name: str = term.variable.name
        if name in bound:
            return f"#{bound.index(name)}"
        if isinstance(term, logic.ConstantExpression):
            return "?" if name[0] in "?@" else name
        return f"${free.setdefault(name, len(free))}"
    if isinstance(term, logic.VariableBinderExpression):
        return f"{type(term).__name__}({term_key(term.term, (term.variable.name, *bound), free)})"
    parts: list[str] = term.visit(lambda part: term_key(part, bound, free), list)
    kind = type(term).__name__
    if isinstance(term, logic.AndExpression | logic.OrExpression):
        # Both programs print a chain of these without its inner brackets.
        parts = [part[len(kind) + 1 : -1] if part.startswith(kind) else part for part in parts]
    return f"{kind}({','.join(parts)})"


def key(value: Any) -> str:
    """A value as a text that renaming does not change. Open features are left out."""
    if isinstance(value, logic.Variable):
        return "_"
    if isinstance(value, logic.Expression):
        return f"<{term_key(value.simplify(), (), {})}>"
    if isinstance(value, dict):
        entries = ((str(name), key(inner)) for name, inner in value.items())
        return str(sorted(entry for entry in entries if entry[1] != "_" and entry != ("*slash*", "0")))
    if isinstance(value, FeatureValueSet):
        return f"{{{sorted(map(key, value))}}}"
    if isinstance(value, FeatureValueTuple | list):
        return f"({list(map(key, value))})"
    return repr(int(value) if isinstance(value, bool) else value)


def root_keys(roots: list[Any]) -> Counter[str]:
    return Counter(key({name: value for name, value in root.items() if name != TYPE}) for root in roots)


def nltk_roots(grammar: Any, words: list[str]) -> list[Any]:
    return [tree.label() for tree in FeatureChartParser(grammar).parse(words)]


def root_of(reading: str, logic_parser: Any) -> Any:
    """The category at the top of a printed reading."""
    return FeatStructReader(logic_parser=logic_parser or AnyFunction()).read_partial(reading, 1)[0]


def sentences(grammar: Any, wanted: int) -> Iterator[list[str]]:
    """Distinct sentences of the grammar's backbone, so that some have readings and some clash."""
    rng, seen = random.Random(0), set()
    for _ in range(200 * wanted):
        words: list[str] = []
        stack = [grammar.start()]
        for _ in range(60):
            if not stack:
                break
            symbol = stack.pop()
            rules = [] if isinstance(symbol, str) else grammar.productions(lhs=symbol)
            if isinstance(symbol, str):
                words.append(symbol)
            else:
                stack.extend(reversed(rng.choice(rules).rhs()) if rules else [symbol])
        if not stack and 0 < len(words) <= LONGEST and tuple(words) not in seen and not any(" " in w for w in words):
            seen.add(tuple(words))
            yield words
        if len(seen) == wanted:
            return


def covary(program: str, *arguments: str, text: str = "") -> subprocess.CompletedProcess[str]:
    return subprocess.run([program, *arguments], input=text, capture_output=True, encoding="utf-8", check=False)


def compare(program: str, path: Path, wanted: int, totals: Counter[str]) -> Iterator[str]:
    """Yields each disagreement."""
    source = path.read_text("utf-8", "replace")
    logic_parser = drt.DrtParser() if "DRS(" in source else None
    try:
        grammar = FeatureGrammar.fromstring(source, logic_parser=logic_parser)
    except ValueError:
        totals["refused"] += 1
        if covary(program, "parse", str(path), "--count").returncode == 0:
            yield "only covary loads it"
        return
    totals["grammars"] += 1
    drawn = list(sentences(grammar, wanted))
    text = "".join(" ".join(words) + "\n" for words in drawn)
    replies = covary(program, "parse", str(path), "--json", "--readings", str(MOST_READINGS), text=text)
    exports = covary(program, "parse", str(path), "--json", "--export", text=text)
    for words, line, export in zip(drawn, replies.stdout.splitlines(), exports.stdout.splitlines(), strict=True):
        reply, sentence = json.loads(line), " ".join(words)
        if int(reply["count"]) > MOST_READINGS:
            continue
        ours = root_keys([root_of(text, logic_parser) for text in reply["readings"]])
        theirs = root_keys(nltk_roots(grammar, words))
        totals.update(
            sentences=1, readings=ours.total(), meanings=sum(n for text, n in ours.items() if "'sem'" in text.lower())
        )
        if ours != theirs:
            yield f"{sentence}: covary has {dict(ours - theirs)} and NLTK {dict(theirs - ours)}"
        elif ours:
            totals["exports"] += 1
            specialised = FeatureGrammar.fromstring(json.loads(export)["grammar"], logic_parser=logic_parser)
            if root_keys(nltk_roots(specialised, words)) != ours:
                yield f"{sentence}: NLTK finds other readings in the specialised grammar"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("covary")
    parser.add_argument("--sentences", type=int, default=25)
    parser.add_argument("grammars", nargs="+", type=Path)
    arguments = parser.parse_args()
    totals: Counter[str] = Counter(disagreements=0)
    for path in arguments.grammars:
        for disagreement in compare(arguments.covary, path, arguments.sentences, totals):
            totals["disagreements"] += 1
            print(f"{path.name}: {disagreement}")
    print(" ".join(f"{name}={count}" for name, count in sorted(totals.items())))
    return 1 if totals["disagreements"] or not totals["readings"] else 0


if __name__ == "__main__":
    sys.exit(main())
