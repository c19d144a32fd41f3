"""The commands that show or copy what ships with the program."""

from __future__ import annotations

from argparse import Namespace
from textwrap import fill

from ...core.messages import DATA, shown
from ...errors import InputError
from ...formats.staging import check_output, staged
from ...inventory.products import catalogue
from .console import print_table


def print_products(arguments: Namespace) -> None:
    for product in catalogue(arguments.products).values():
        print(f"{product.key}: boil-over {product.boilover}, {product.density:g} kg/m³")
        for label, text in {
            "names": ", ".join(product.names),
            "source": product.source,
            "warning": product.warning,
        }.items():
            if text:
                print(fill(f"{label}: {shown(text, 2000)}", 110, initial_indent="  ", subsequent_indent="    "))


def copy_example(arguments: Namespace) -> None:
    folder = arguments.output
    if folder.is_file():
        raise InputError(f"{folder} is a file. The example is copied into a folder.")
    folder.mkdir(parents=True, exist_ok=True)
    files = sorted((DATA / "example").iterdir())
    for file in files:
        check_output(folder / file.name, arguments.overwrite)
    for file in files:
        with staged(folder / file.name, arguments.overwrite) as stand_in:
            stand_in.write_bytes(file.read_bytes())
        print(folder / file.name)
    print(f"The depot is fictional. Next: boilover study --settings {folder / 'study.json'} -o study")


def print_validation(arguments: Namespace) -> int:
    from ...analyses import validation

    cases = validation.cases()
    print_table(validation.HEADER, [case.cells() for case in cases])
    failures = sum(case.fails for case in cases)
    print(f"\n{failures} of {sum(case.tolerance is not None for case in cases)} cases are past their tolerance.")
    print(
        "Agreement with a calibration case is not validation. The independent ones are calculations, not measurements."
    )
    print("The only measured fluxes are those of two small pools, which the tank fire overstates.")
    return 1 if failures else 0
