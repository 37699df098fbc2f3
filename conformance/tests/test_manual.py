"""Whatever the README and docs/ name must exist. `test_archive.py` runs the README's commands."""

import re
import subprocess

import pytest
import yaml

from harness import manual, reference
from harness.product import CHECKOUT

every_page = pytest.mark.parametrize("page", manual.pages(), ids=lambda page: page.path.name)

ROUTES = yaml.safe_load((CHECKOUT / "service/src/main/resources/META-INF/openapi.yaml").read_text())["paths"]
QUARKUS = ["/", "/q/swagger-ui", "/q/openapi", "/q/metrics", *(f"/q/health/{p}" for p in ("live", "ready", "started"))]
FOLDERS = ("/app", "/data", "/dataset", "/etc", "/shared", "/tmp", "/models/")
SOURCES = ["*/src/main/*", "jepa4j", ".ci", ".github", "cluster", "conformance/benchmarks", "conformance/harness"]


def found(pattern, *places):
    search = ["git", "grep", "--untracked", "-IhoP", "-e", pattern, "--", *places]
    return set(subprocess.check_output(search, cwd=CHECKOUT, text=True).split())


def options_of(name):
    (command,) = (command for command in reference.commands() if name in command.names)
    return command.options()


@every_page
def test_links_lead_to_files_and_headings(page):
    for link in page.links():
        file, _, anchor = link.partition("#")
        target = page.path.parent / file if file else page.path
        assert target.exists(), link
        assert not anchor or anchor in manual.Page(target).anchors(), link


def test_every_page_is_linked_to():
    linked = {(page.path.parent / link.partition("#")[0]).resolve() for page in manual.pages() for link in page.links()}
    assert {page.path for page in manual.pages()[1:]} - linked == set()


@every_page
def test_each_command_has_the_options_that_it_is_given(page):
    names = {name for command in reference.commands() for name in command.names}
    # Alone, "segment" may as well be the kind of a fit.
    unsaid = [f"jepa4j {span}" for span in page.spans() if span.split()[0] in names - {"segment"}]
    for line in [*page.shell(), *page.spans(), *unsaid]:
        for name, *words in manual.calls(line):
            assert name in names, line
            given = set(re.findall(r"(?<![\w-])--[\w-]+", " ".join(words)))
            assert given - options_of(name) - {"--fname"} == set(), line


@every_page
def test_an_option_that_is_named_alone_belongs_to_some_command_or_script(page):
    known = {option for command in reference.commands() for option in command.options()}
    known |= found(r'(?<=")--[a-z-]+(?=")', "conformance/benchmarks", "*/MetaArguments.java")
    known |= found(r"--[a-z-]+", "cluster")
    assert {match[0] for span in page.spans() if (match := re.match(r"--[\w-]+", span))} - known == set()


@every_page
def test_keys_that_are_set_are_keys_of_a_recipe(page):
    defaults = yaml.safe_load((CHECKOUT / "configs/defaults.yaml").read_text())
    for key in set(re.findall(r"--set[ =]['\"]?([a-z_.]+)=", page.text)) - {"key"}:
        section, _, name = key.partition(".")
        assert section in defaults and (not name or name in defaults[section]), key


@every_page
def test_routes_exist_with_their_methods(page):
    named = [match.groups() for span in page.spans() if (match := re.match(r"(?:([A-Z]+) )?(/[^\s?]*)", span))]
    named += [(None, path) for path in re.findall(r"127\.0\.0\.1:8080(/[\w/{}-]*)", page.text)]
    for method, path in named:
        if path not in [*QUARKUS, "/v1"] and not path.startswith(FOLDERS):
            asked = path.replace("…", "name")
            matching = [ROUTES[route] for route in ROUTES if re.fullmatch(re.sub(r"{\w+}", "[^/]+", route), asked)]
            assert matching and (not method or method.lower() in matching[0]), f"{method or ''} {path}"


def test_every_route_is_in_the_manual():
    spans = " ".join(span for page in manual.pages() for span in page.spans())
    assert [route for route in ROUTES if route.replace("/collections/{name}/", "…/") not in spans] == []


def test_variables_are_read_somewhere_and_those_that_are_read_are_listed():
    of_options = {"JEPA4J" + option[1:].upper().replace("-", "_") for option in options_of("serve")}
    named = {name for page in manual.pages() for name in re.findall(r"JEPA4J_[A-Z0-9_]+", page.text)}
    assert named - of_options - found(r"JEPA4J_\w+", *SOURCES) == set()

    read = found(r'(?<=")(JEPA4J|HF)_[A-Z_]+(?=")', "*/src/main/*.java") | found(r"JEPA4J_\w+", "jepa4j")
    internal = {"JEPA4J_LAUNCHER_PID"}
    assert read - internal - set(manual.Page(CHECKOUT / "docs/configuration.md").spans()) == set()


def test_the_reference_of_commands_is_what_their_help_says():
    assert reference.PAGE.read_text() == reference.page(), "Run `python -m harness.reference` in conformance/."
