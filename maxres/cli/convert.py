"""`maxres convert`: a certificate into its other encoding, or a formula into another format."""

import argparse
from typing import BinaryIO

from calculus.errors import InputError
from calculus.formats import certificate, files, wcnf
from maxres.cli import DONE


def arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a formula or a certificate; - is standard input")
    parser.add_argument("-o", "--output", metavar="OUT", required=True, help="- is standard output")
    parser.add_argument("--header", action="store_true", help="write the older WCNF, with a `p wcnf` line")


def run(args: argparse.Namespace) -> int:
    source = files.name_of(args.file)
    with files.reading(args.file) as stream, files.writing(args.output, args.file) as output:
        start = stream.readline(100)
        if not start.startswith(certificate.MAGIC):
            output.write(wcnf.dump(wcnf.parse(start + stream.read(), source), header=args.header))
        elif args.header:
            raise InputError("--header is for formulas, and this is a certificate", source)
        else:
            _reencode(certificate.Reader(stream, source, start), output)
    return DONE


def _reencode(reader: certificate.Reader, output: BinaryIO) -> None:
    writer = certificate.Writer(output, "binary" if reader.encoding == "text" else "text")
    for step in reader:
        writer.append(step)
