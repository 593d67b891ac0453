import compileall
from importlib.resources import files

import click

from benchmarks.measures import MEASURES


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(list(MEASURES)))
def main(names: tuple[str, ...]) -> None:
    """Run the named measures, or all of them, and print a Markdown table."""
    for package in ("app", "arkusz", "benchmarks", "styles", "widgets"):  # as pip does on installing
        compileall.compile_dir(str(files(package)), quiet=1)
    click.echo("| Measure | arkusz | Baseline | Target | |\n|---|---|---|---|---|")
    for name in names or MEASURES:
        for *cells, met in MEASURES[name]():
            click.echo("| " + " | ".join([*map(str, cells), "met" if met else "**missed**"]) + " |")


if __name__ == "__main__":
    main()
