"""Checks that the C source keeps its shape: who may include whom, and which folder may call which library.

Usage: python tools/layers.py [ROOT]
"""

import graphlib
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

# A folder may include its own headers, and those of any folder with a lower number.
ORDER = "include base parallel config partition network synapses engine io run study models api".split()
LEVELS = {folder: level for level, folder in enumerate(ORDER)} | {"cli": ORDER.index("api")}

# Each library's headers, its names, and the folders that may use them. The public API takes a communicator.
LIBRARIES = {
    "MPI": (r"mpi\.h", r"P?MPI_\w+", ["parallel", "io", "api", "cli", "include"]),
    "HDF5": (r"(hdf5|H5)\w*\.h", r"H5[A-Z_]\w*|hid_t|hsize_t|herr_t", ["io"]),
    "libconfig": (r"libconfig\.h", r"config_(t|init|destroy|(setting|read|lookup)\w*)", ["config"]),
}

# Unit tests and probes may look inside a folder.
SEE_PRIVATE_STATE = ("tests/unit/", "tests/models/", "tools/bench/")

STRING = r'"((?:\\.|[^"\\\n])*)"'
CHARACTER = r"'(?:\\.|[^'\\\n])+'"
COMMENT = r"/\*.*?\*/|//[^\n]*"


@dataclass
class Source:
    path: str  # from the root
    text: str  # with no comments

    @property
    def name(self) -> str:
        """As an #include gives it."""
        return self.path.removeprefix("src/").removeprefix("include/")

    @property
    def folder(self) -> str:
        return self.path.removeprefix("src/").split("/")[0]

    @property
    def is_product(self) -> bool:
        return self.path.startswith(("src/", "partition/", "include/"))

    @property
    def model(self) -> str | None:
        """The model that it is part of, or is a test of."""
        found = re.match(r"(?:src|tests)/models/([^/]+)/", self.path)
        return found[1] if found else None

    def lines(self) -> Iterator[tuple[str, str]]:
        """Each line's place and text."""
        for number, line in enumerate(self.text.splitlines(), 1):
            yield f"{self.path}:{number}", line

    def includes(self) -> Iterator[tuple[str, str]]:
        for place, line in self.lines():
            if found := re.match(r'\s*#\s*include\s*["<](.*)[">]', line):
                yield place, found[1]


def without_comments(text: str) -> str:
    def keep(token: re.Match[str]) -> str:
        return " " + "\n" * token[0].count("\n") if token[0].startswith("/") else token[0]

    return re.sub(f"{STRING}|{CHARACTER}|{COMMENT}", keep, text, flags=re.DOTALL)


def read_sources(root: Path) -> list[Source]:
    return [
        Source(path.relative_to(root).as_posix(), without_comments(path.read_text()))
        for top in ("include", "src", "partition", "tests", "tools")
        for path in sorted((root / top).rglob("*.[ch]"))
    ]


def own_includes(sources: list[Source]) -> Iterator[tuple[Source, str, Source]]:
    """Each file that includes a header of the product, the place, and that header."""
    headers = {source.name: source for source in sources if source.is_product}
    for source in sources:
        yield from ((source, place, headers[name]) for place, name in source.includes() if name in headers)


def check_paths(sources: list[Source]) -> Iterator[str]:
    """The other rules see only known folders, and headers named by their whole path."""
    product = [source for source in sources if source.is_product]
    names = {source.name for source in product}
    for source in product:
        if source.folder not in LEVELS:
            yield f"{source.path}: its folder has no place in the order; add it to ORDER in tools/layers.py"
        for place, name in source.includes():
            if f'"{name}"' in source.text and name not in names:
                yield f'{place}: name "{name}" by its path from src, as in "base/memory.h"'


def check_direction(sources: list[Source]) -> Iterator[str]:
    for source, place, header in own_includes(sources):
        own, other = source.folder, header.folder
        if own != other and own in LEVELS and LEVELS.get(other, -1) >= LEVELS[own]:
            yield f"{place}: {own} may not include {other}; includes go one way: {' < '.join(ORDER[1:])}, cli"


def check_model_includes(sources: list[Source]) -> Iterator[str]:
    declared = {
        (source.model, base)
        for source in sources
        if source.path == f"src/models/{source.model}/model.c"
        for base in re.findall(r"\.builds_on\s*=\s*&hebb_model_(\w+)", source.text)
    }
    for source, place, header in own_includes(sources):
        if header.model in (None, source.model) or (source.model, header.model) in declared:
            continue
        if source.model:
            yield f"{place}: {source.model} needs .builds_on = &hebb_model_{header.model} in its descriptor"
        else:
            yield f"{place}: only a model may include models/; reach it through its descriptor"


def names_in(line: str, name: str, is_plain_word: bool) -> bool:
    """A plain word, such as "rate", may also be the core's own. It counts only where it is a choice."""
    strings = re.findall(STRING, line)
    given_as_value = rf'\b(model|rule|learning) ?!?= ?(\\"|([\w-]+ )*){re.escape(name)}(?![\w-])'
    if any(re.search(given_as_value, string) for string in strings):
        return True
    if any(name in choices.split() for choices in re.findall(rf"\.choices = {STRING}", line)):
        return True
    if is_plain_word and not re.search(r"(\.|->)name\b|model|rule|study", line):
        return False
    return name in strings or any(rf"\"{name}\"" in string for string in strings)


def check_model_names(sources: list[Source]) -> Iterator[str]:
    parts = [source for source in sources if source.is_product and source.model]
    models = {str(source.model) for source in parts}
    names = models | {name for part in parts for name in re.findall(rf"\.name\s*=\s*{STRING}", part.text)}
    for source in sources:
        if not source.is_product or source.model:
            continue
        for place, line in source.lines():
            found = models & set(re.findall(r"\bhebb_model_(\w+)", line))
            found |= {n for n in names if n in line and names_in(line, n, n.isalpha() and n not in models)}
            for name in sorted(found):
                yield f'{place}: the core names "{name}", which is a model\'s; ask its descriptor instead'


def check_circles(sources: list[Source]) -> Iterator[str]:
    """A module is x.c with x.h."""
    order: graphlib.TopologicalSorter[str] = graphlib.TopologicalSorter()
    for source, _, header in own_includes(sources):
        if source.path[:-2] != header.path[:-2]:
            order.add(header.path[:-2], source.path[:-2])
    try:
        order.prepare()
    except graphlib.CycleError as error:
        yield f"{' -> '.join(error.args[1])}: includes go in a circle; move what is shared below them"


def check_libraries(sources: list[Source]) -> Iterator[str]:
    for library, (headers, names, homes) in LIBRARIES.items():
        for source in sources:
            if not source.is_product or source.folder in homes:
                continue
            for place, line in source.lines():
                code = re.sub(f"{STRING}|{CHARACTER}", "", line)
                if re.search(rf"<{headers}>|\b({names})\b", code):
                    yield f"{place}: {library} is used only in {', '.join(homes)}; go through {homes[0]}/"


def check_private_state(sources: list[Source]) -> Iterator[str]:
    for source, place, header in own_includes(sources):
        is_outside = Path(source.path).parent != Path(header.path).parent
        if header.path.endswith("/state.h") and is_outside and not source.path.startswith(SEE_PRIVATE_STATE):
            yield f"{place}: {header.name} is private to its folder; use that folder's other headers"


RULES = [
    check_paths,
    check_direction,
    check_model_includes,
    check_model_names,
    check_circles,
    check_libraries,
    check_private_state,
]


def main() -> None:
    root = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).resolve().parents[1]
    sources = read_sources(root)
    if not sources:
        sys.exit(f"{root}: no C source is here; give the root of the project")
    if faults := [fault for rule in RULES for fault in rule(sources)]:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
