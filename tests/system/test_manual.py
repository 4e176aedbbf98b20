"""Holds the manual to the program: its keys, its links, the jobs that it prints, and its toy model."""

import json
import os
import re
import shlex
import shutil
from pathlib import Path

import pytest
from as_user import call
from launch import PROGRAM, ROOT, check, datasets, hebbsim

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
MODEL_FOLDERS = sorted((DOCS / "models").iterdir())
BUILD = Path(PROGRAM).resolve().parent


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```$", page.read_text(), re.M | re.S)


def name_of(path):
    return str(path.relative_to(ROOT))


@pytest.mark.parametrize("folder", MODEL_FOLDERS, ids=name_of)
def test_a_models_keys_are_those_of_the_program(folder):
    remedy = f"run: hebbsim keys {folder.name} > {name_of(folder)}/keys.md"
    assert (folder / "keys.md").read_text() == hebbsim("keys", folder.name).stdout, remedy
    assert "](keys.md)" in (folder / "README.md").read_text()


def test_the_common_keys_are_those_of_the_program():
    """Three rows list what the models offer. A model may come or go without them, if its pages do so too."""
    open_row = re.compile(r"^\| `(?:cell\.model|learning|learning\.rule)` \|.*\n", re.M)

    def choices(text):
        return set(re.findall(r'"[\w-]+"', "".join(open_row.findall(text))))

    page, printed = (DOCS / "job-reference.md").read_text(), hebbsim("keys", "common").stdout
    remedy = "run: hebbsim keys common > docs/job-reference.md"
    assert open_row.sub("", page) == open_row.sub("", printed), remedy
    for folder in MODEL_FOLDERS:
        assert choices((folder / "keys.md").read_text()) <= choices(page), remedy


def is_in_a_deleted_folder(path):
    """A model may be deleted with its pages and jobs."""
    homes = (DOCS / "models", ROOT / "jobs")
    return any(folder.parent in homes and not folder.exists() for folder in path.parents)


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_and_paths_lead_somewhere(page):
    text = re.sub(r"^```.*?^```$", "", page.read_text(), flags=re.M | re.S)
    for link, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = (page.parent / link).resolve() if link else page
        if not is_in_a_deleted_folder(target):
            assert target.exists(), link
            assert not anchor or anchor in anchors(target), f"{link}#{anchor}"
    for path in re.findall(r"`((?:src|tools|tests)/[\w./-]+)`(?!:\n)", text):
        assert "NAME" in path or (ROOT / path).exists(), path


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "cfg") and page.stem != "adding-a-model"], ids=name_of
)
def test_printed_jobs_are_valid(page, write_job):
    for job in blocks(page, "cfg"):
        assert check(write_job(job))["cells"] > 0


def test_the_man_page_names_every_variable_that_the_program_reads():
    sources = "".join(path.read_text() for path in (ROOT / "src").rglob("*.c"))
    variables = set(re.findall(r'getenv\("(HEBBSIM_\w+)"\)', sources))
    page = (ROOT / "tools" / "install" / "hebbsim.1.in").read_text()
    assert variables == set(re.findall(r"^\.B (HEBBSIM_\w+)", page, re.M))


def test_completion_offers_the_parts_of_the_reference():
    script = (
        'source "$0"; COMP_WORDS=("$1" keys ""); COMP_CWORD=2; _hebbsim "$1" "" keys; echo "${COMPREPLY[@]}"'
    )
    offered = call("bash", "-c", script, ROOT / "tools" / "install" / "completion.bash", PROGRAM).split()
    assert offered == ["common", *sorted(path.parent.name for path in ROOT.glob("src/models/*/model.c"))]


def build_with_new_model(tree, model):
    """CMake says how to compile the model's files and the new list of models. All else is built already."""
    call("cmake", "-S", tree, "-B", tree / "build", "-DHEBBSIM_WERROR=ON", "-DBUILD_TESTING=OFF")
    objects = []
    for entry in json.loads((tree / "build" / "compile_commands.json").read_text()):
        if Path(entry["file"]).parent == model or entry["file"].endswith("generated/models.c"):
            command = shlex.split(entry["command"])
            objects.append(tree / "build" / f"{len(objects)}.o")
            command[command.index("-o") + 1] = objects[-1]
            call(*command, cwd=entry["directory"])
    link = shlex.split((BUILD / "CMakeFiles" / "hebbsim.dir" / "link.txt").read_text())
    output = link.index("-o")
    link[output : output + 2] = [*objects, "-o", tree / "build" / "hebbsim"]
    call(*(word for word in link if "--dependency-file" not in str(word)), cwd=BUILD)


def test_the_toy_model_builds_and_does_what_its_page_says(tmp_path):
    page, tree = DOCS / "adding-a-model.md", tmp_path.resolve()
    for name in ("include", "src", "partition", "tools"):
        shutil.copytree(ROOT / name, tree / name, ignore=shutil.ignore_patterns("toy", "build"))
    for name in ("CMakeLists.txt", "LICENSE"):
        shutil.copy(ROOT / name, tree)
    model = tree / "src" / "models" / "toy"
    model.mkdir()
    for name, text in re.findall(r"^`([\w./]+)`:\n\n```\w+\n(.*?)^```$", page.read_text(), re.M | re.S):
        assert name == "toy.cfg" or (tree / name).parent == model
        (tree / name).write_text(text)
    call("clang-format", f"--style=file:{ROOT / '.clang-format'}", "--dry-run", "--Werror", *model.iterdir())
    build_with_new_model(tree, model)

    def shell(script, **env):
        env["PATH"] = f"{tree / 'build'}:{os.environ['PATH']}"
        return call("bash", "-euc", script, cwd=tree, env=env)

    def spikes(options):
        shell(f"hebbsim run toy.cfg -o runs/other --force {options}")
        return datasets(tree / "runs" / "other")["totals/spikes"]

    (commands,) = blocks(page, "sh")
    printed = shell(commands)
    assert "`cell.capacity`" in printed
    assert re.search("^agree", printed, re.M)
    results = datasets(tree / "runs" / "toy")
    assert results["totals/spikes"][-1] == 4 * 150
    assert results["weights/within/excitatory"][[0, -1]] == pytest.approx([0.02, 0.25])
    assert spikes("--set learning.rate=0")[-1] == 0
    assert spikes("--set cell.capacity=100").sum() == 0
    shell("hebbsim run toy.cfg -o runs/split --set steps=15", HEBBSIM_ISA="portable")
    shell("mpirun -np 2 hebbsim resume runs/split --steps 60; hebbsim diff runs/toy runs/split")
