"""`python -m certify FILE PROOF [OUTPUT]` runs the reference checker, with the standard library alone."""

import os
import sys
from pathlib import Path

from certify import FormulaError, check
from certify.wcnf import OutputError


def main(arguments: list[str]) -> int:
    """Returns 0 if the certificate is verified, 1 if it is rejected, and 2 for bad input or usage."""
    if len(arguments) not in (2, 3):
        print("usage: python -m certify FILE PROOF [OUTPUT]", file=sys.stderr)
        return 2
    file, proof, *outputs = map(Path, arguments)
    try:
        formula = file.read_bytes()
        if formula.startswith(b"maxres certificate"):
            raise FormulaError(0, "this is a certificate, where a formula belongs; the formula comes first")
        output = outputs[0].read_bytes() if outputs else None
        with proof.open("rb") as stream:
            verdict = check(formula, stream, reference=True, output=output)
    except OutputError as error:
        print(f"{outputs[0]}: {error}", file=sys.stderr)
        return 2
    except (FormulaError, OSError) as error:
        print(f"{file}: {error}" if isinstance(error, FormulaError) else error, file=sys.stderr)
        return 2
    except MemoryError:  # Python's own exit status would be 1, which says "rejected".
        print("out of memory", file=sys.stderr)
        return 2
    remark = verdict.rejection or (verdict.cost_preserving and "every step keeps the cost of every assignment")
    try:
        print(f"s {verdict}\nc {remark}" if remark else f"s {verdict}", flush=True)
    except OSError as error:
        print(f"the verdict cannot be written: {error.strerror}", file=sys.stderr, flush=True)
        os._exit(2)  # An ordinary exit would try to write it again.
    return 0 if verdict else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
