"""Writes the JSON schema of study files, for editors and for the manual's reference of keys.

The keys and their descriptions come from the models in `lownls.config`. The schema knows the keys
and their choices. lownls itself checks the values, which may be formulas and short forms.
"""

import inspect
import json
import typing
from pathlib import Path

from lownls.config import field_schema, study_schema
from lownls.config.kinds import KINDS
from lownls.config.merging import shape_under
from lownls.config.schema import Config, Directives, Outline
from lownls.config.values import StepRange
from lownls.equations import EQUATIONS
from lownls.schemes import SCHEMES

ROOT = Path(__file__).parents[2]
TARGET = ROOT / "config/examples/study.schema.json"
SUGGESTED = {
    (study_schema.EquationSection, "kind"): EQUATIONS,
    (study_schema.ReferenceSection, "scheme"): ["auto", "self", *SCHEMES],
    (study_schema.Study, "kind"): KINDS,
    (study_schema.Study, "boundary"): ["periodic", "dirichlet", "neumann"],
}
RESONANT = (
    "In place of all other keys: a list or a range of modes m, for the steps at which mode m turns "
    "by π. On the period 2π with the dispersion 1 they are π/m²."
)


def choices(annotation):
    """Return the values that an editor can offer for a type."""
    if annotation is bool:
        return [True, False]
    if typing.get_origin(annotation) is typing.Literal:
        return list(typing.get_args(annotation))
    return next(filter(None, map(choices, typing.get_args(annotation))), [])


def of_shape(shape, definitions):
    """Keywords for mappings say nothing about other values, so short forms pass."""
    if shape is None:
        return {}
    if typing.get_origin(shape) is dict:
        return {"additionalProperties": of_shape(shape_under(shape, ""), definitions)}
    if shape.__name__ not in definitions:
        definitions[shape.__name__] = {}  # a ground state's equation leads back here
        definitions[shape.__name__] = of_model(shape, definitions)
    return {"allOf": [{"$ref": f"#/definitions/{shape.__name__}"}]}


def keys_of(model):
    """Return the keys that a study file can give. Only Python can give an array."""
    if not issubclass(model, field_schema.FieldSection):
        return list(model.model_fields)
    meaningful = {key for kind, keys in model.kinds.items() if kind != "array" for key in keys}
    return [key for key in model.model_fields if key == "kind" or key in meaningful]


def of_key(model, key, definitions):
    field = model.model_fields[key]
    examples = list(SUGGESTED.get((model, key), choices(field.annotation)))
    if key == "kind" and issubclass(model, field_schema.FieldSection):
        examples = [kind for kind in model.kinds if kind != "array"]
    entry = {"description": " ".join((field.description or "").split())}
    if key != "set":  # its keys may be dotted
        entry |= of_shape(shape_under(Config if model is Outline else model, key), definitions)
    return entry | ({"examples": examples} if examples else {})


def of_model(model, definitions):
    keys = {key: of_key(model, key, definitions) for key in keys_of(model)}
    if model is StepRange:
        keys["resonant"] = {"description": RESONANT}
    if model is study_schema.Study:
        scheme = of_shape(study_schema.SchemeSection, definitions)
        keys["schemes"] |= {**scheme, "items": {**scheme, "examples": list(SCHEMES)}}
    return {
        "description": " ".join(inspect.getdoc(model).split()),
        "properties": keys | {"<<": {}},
        "additionalProperties": model is study_schema.SweepSection,
    }


def text():
    definitions = {}
    top = of_model(Outline, definitions)
    top["properties"] |= of_model(Directives, definitions)["properties"]
    defaults = {
        key: {"$ref": f"#/definitions/Study/properties/{key}"}
        for key in study_schema.Study.model_fields
        if key not in top["properties"]
    }
    top["properties"] |= defaults
    top["description"] = "A study file. Any key of a study may stand at its top, as a default."
    head = {"$schema": "http://json-schema.org/draft-07/schema#", "title": "lownls study file"}
    schema = head | top | {"definitions": definitions}
    return json.dumps(schema, indent=1, ensure_ascii=False) + "\n"


if __name__ == "__main__":
    TARGET.write_text(text(), encoding="utf-8")
