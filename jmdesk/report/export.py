"""Writing a report in the format that a file's name asks for, whole or not at all."""

import json
from pathlib import Path

from jmdesk.analysis.findings import Findings
from jmdesk.errors import InputError
from jmdesk.files import check_writable, write_atomically
from jmdesk.report.outline import describe
from jmdesk.report.paper import paper_named

SUFFIXES = (".pdf", ".xlsx", ".json")


def check_target(path: Path) -> None:
    """Raise now what `export` would raise after the long work."""
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{path}: the name of a report must end in .pdf, .xlsx or .json")
    check_writable(path)
    if path.suffix.lower() == ".pdf":
        from jmdesk.report.pdf.writer import require_fonts

        require_fonts()


def export(findings: Findings, path: Path, paper: str = "a4") -> None:
    """Raises `InputError` with the cause; a file that stood at the path is then unharmed."""
    check_target(path)
    match path.suffix.lower():
        case ".pdf":
            from jmdesk.report.pdf.writer import pdf_bytes

            data = pdf_bytes(describe(findings), paper_named(paper))
        case ".xlsx":
            from jmdesk.report.xlsx.writer import xlsx_bytes

            data = xlsx_bytes(describe(findings), paper_named(paper))
        case _:
            data = f"{json.dumps(findings.to_dict(), indent=2, allow_nan=False)}\n".encode()
    write_atomically(path, data)
