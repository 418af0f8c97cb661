#!/usr/bin/env python3
"""Check covary against figures that take outside data.

figures.py network COVARY FOLDER         the counts in FOLDER/expected.json, after each prefix of its facts
figures.py french COVARY SCORER FOLDER   what `filter french` keeps and removes in every fifth sentence
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

LEAST = {"kept": 0.990, "removed": 0.75}


def run(*command: str | Path, given: str = "") -> str:
    return subprocess.run(command, input=given, stdout=subprocess.PIPE, encoding="utf-8", check=True).stdout


def network(covary: str, folder: Path) -> bool:
    facts = (folder / "facts.txt").read_text().splitlines()
    stops = json.loads((folder / "expected.json").read_text())["counts"]
    requests, told = [], 0
    for stop in stops:
        requests += [{"op": "tell", "fact": fact} for fact in facts[told : stop["facts"]]] + [{"op": "count"}]
        told = stop["facts"]
    lines = run(covary, "shell", "--json", folder / "network.cd", given="\n".join(map(json.dumps, requests)))
    replies = [json.loads(line) for line in lines.splitlines()]
    counts = [reply["count"] for reply in replies if "count" in reply]
    right = sum(count == stop["readings"] for count, stop in zip(counts, stops))
    print(f"network: {right} of {len(stops)} counts are right")
    return right == len(stops) and all(reply["ok"] and reply.get("exact", True) for reply in replies)


def french(covary: str, scorer: str, folder: Path) -> bool:
    gold = (folder / "dev.conllu").read_text("utf-8").strip().split("\n\n")
    stream = "".join((folder / "dev.apertium").read_text("utf-8").splitlines(keepends=True)[4::5])
    texts = {"gold": "\n\n".join(gold[4::5]) + "\n\n", "before": stream}
    texts["after"] = run(covary, "filter", "french", given=stream)
    with tempfile.TemporaryDirectory() as scratch:
        for name, text in texts.items():
            Path(scratch, name).write_text(text, "utf-8")
        score = json.loads(run(sys.executable, scorer, "score", *(Path(scratch, name) for name in texts)))
    print(f"french: kept {score['kept']}, removed {score['removed']}")
    return all(score[figure] >= least for figure, least in LEAST.items())


def main(arguments: list[str]) -> int | str:
    match arguments:
        case ["network", covary, folder]:
            return 0 if network(covary, Path(folder)) else 1
        case ["french", covary, scorer, folder]:
            return 0 if french(covary, scorer, Path(folder)) else 1
        case _:
            return __doc__ or 2


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
