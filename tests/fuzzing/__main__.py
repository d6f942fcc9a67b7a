"""Fuzz one parser, guided by coverage: python -m tests.fuzzing TARGET [SECONDS]. Needs `pip install atheris`.

An input that fails, takes 2 s or needs 2 GB ends the run, and is left in build/fuzzing.
"""

import random
import sys
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["jmdesk", "tomllib"]):
    from tests.fuzzing.targets import TARGETS, drawn

name, seconds = [*sys.argv[1:], "120"][:2]
corpus, seeded = Path("build", "fuzzing", name), random.Random(0)
corpus.mkdir(parents=True, exist_ok=True)
for number in range(500):
    (corpus / f"seed-{number}").write_bytes(drawn(name, seeded))
# Coverage does not reach into regular expressions, so the fuzzer is told the words that they look for.
words = ("".join(f"\\x{byte:02x}" for byte in piece.encode()) for piece in TARGETS[name].pieces if piece)
corpus.with_suffix(".words").write_text("".join(f'"{word}"\n' for word in words))
options = (
    f"-max_total_time={seconds} -timeout=2 -max_len=6000 -dict={corpus}.words -artifact_prefix={corpus}-"
)
atheris.Setup([sys.argv[0], *options.split(), str(corpus)], TARGETS[name].check)
atheris.Fuzz()
