"""Writes the JSON schema that lets editors complete study files.

The keys come from the models, and their descriptions from the tables of the manual. It knows the
keys and their choices; lownls itself checks the values, which may be formulas and short forms.
"""

import json
import re
import typing
from pathlib import Path

from lownls.config import claim_schema, field_schema, figure_schema, schema, study_schema, values
from lownls.config.kinds import KINDS
from lownls.equations import EQUATIONS
from lownls.schemes import SCHEMES

ROOT = Path(__file__).parents[2]
TARGET = ROOT / "config/examples/study.schema.json"
# The heading in docs/configuration.md under which each model's keys stand.
HEADINGS = {
    schema.Config: "The file",
    study_schema.Study: "A study",
    study_schema.EquationSection: "Equation",
    study_schema.InitialSection: "Initial data and potentials",
    field_schema.PotentialSection: "Initial data and potentials",
    field_schema.SourceSection: "Initial data and potentials",
    study_schema.SchemeSection: "Schemes",
    values.StepRange: "Steps",
    study_schema.ReferenceSection: "Reference",
    study_schema.SweepSection: "Sweeps",
    figure_schema.FigureSection: "Figures",
    figure_schema.Style: "Styles",
    claim_schema.Claim: "Claims",
    claim_schema.Variation: "Variations",
}
SUGGESTED = {
    (study_schema.EquationSection, "kind"): EQUATIONS,
    (study_schema.ReferenceSection, "scheme"): ["auto", "self", *SCHEMES],
    (study_schema.InitialSection, "kind"): list(field_schema.INITIAL_KEYS)[:-1],
    (field_schema.PotentialSection, "kind"): list(field_schema.POTENTIAL_KEYS)[:-1],
    (study_schema.Study, "kind"): KINDS,
    (study_schema.Study, "boundary"): ["periodic", "dirichlet", "neumann"],
}
ONLY_IN_PYTHON = {"values"}
BESIDE = {schema.Config: ("include", "outdir"), values.StepRange: ("resonant",)}


def descriptions(heading):
    """By key, from the first table of a section whose first column is `Key`."""
    manual = (ROOT / "docs/configuration.md").read_text(encoding="utf-8")
    section = re.split(r"(?m)^#+ ", manual.partition(f"# {heading}\n")[2])[0]
    found = {}
    for row in re.search(r"(?m)^\| Key .*\n.*\n((?:\|.*\n)+)", section)[1].splitlines():
        keys, *_, text = re.split(r"(?<!\\)\| ", row.strip("| "))
        text = re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", text).replace("\\|", "|")
        found |= dict.fromkeys(re.findall(r"`(\w+)`", keys), text)
    return found


def reference(model):
    return {"$ref": f"#/definitions/{model.__name__}"}


def of_type(annotation):
    """Keywords for mappings and lists say nothing about other values, so short forms pass."""
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if isinstance(annotation, type) and annotation in HEADINGS:
        return {"allOf": [reference(annotation)]}
    if origin is typing.Literal:
        return {"examples": list(arguments)}
    if origin is dict:
        return {"additionalProperties": of_type(arguments[1])}
    if annotation is bool:
        return {"examples": [True, False]}
    return next(filter(None, map(of_type, arguments)), {})


def of_model(model):
    texts, keys = descriptions(HEADINGS[model]), {}
    for key in (*model.model_fields, *BESIDE.get(model, ())):
        if key not in ONLY_IN_PYTHON:
            field = model.model_fields.get(key)
            said = " ".join(((field and field.description) or texts.get(key, "")).split())
            keys[key] = {"description": said, **of_type(field and field.annotation)}
            if (model, key) in SUGGESTED:
                keys[key]["examples"] = list(SUGGESTED[model, key])
    if model is study_schema.Study:
        keys["tau"]["allOf"] = [reference(values.StepRange)]
        keys["schemes"]["items"] = {
            **of_type(study_schema.SchemeSection),
            "examples": list(SCHEMES),
        }
    return {"properties": keys | {"<<": {}}, "additionalProperties": False}


def text():
    definitions = {model.__name__: of_model(model) for model in HEADINGS}
    top = definitions.pop("Config")
    defaults = {
        key: {"$ref": f"#/definitions/Study/properties/{key}"}
        for key in study_schema.Study.model_fields
    }
    top["properties"] = defaults | top["properties"]
    head = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "lownls study file"}
    return (
        json.dumps(head | top | {"definitions": definitions}, indent=1, ensure_ascii=False) + "\n"
    )


if __name__ == "__main__":
    TARGET.write_text(text(), encoding="utf-8")
