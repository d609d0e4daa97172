"""Makes the package's keywords from the fields that Java declares: fields.json for help(), and stubs for editors."""
import ast
import re
import textwrap
from typing import Any

_ANNOTATIONS = {"FILE": "Data", "FILES": "Data", "NUMBER": "SupportsFloat", "INTEGER": "SupportsIndex",
                "BOOLEAN": "bool", "TEXT": "str"}
_IN_MEMORY = {"catalogue": "A path, an astropy table, a SkyCoord or a pandas frame.",
              "beam": "A path, or an array of b_l from l = 0.", "noise": "A path or an array.",
              "mask": "A path or an array.", "transfer": "A path, a table or an array.",
              "counterparts": "As for catalogue.", "retained": "A path or a table.",
              "setup": "A result's setup, or a path."}
_IMPORTS = "from typing import Literal, SupportsFloat, SupportsIndex\nfrom ._form import Unit\n"


def describe(declared: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """The entries of fields.json, from what spsr.cli.local.FieldList printed."""
    keywords = {field["name"]: re.sub("[A-Z]", r"_\g<0>", field["name"]).lower() for field in declared}
    entries = []
    for field in declared:
        keyword, absent, commands = keywords[field["name"]], field["whenAbsent"], field["commands"]
        text = " ".join([field["description"], *filter(None, [_IN_MEMORY.get(keyword)]),
                         *([f"One of {', '.join(field['choices'])}."] if field["choices"] else []),
                         f"R{absent[1:]}." if absent.startswith("required") else f"Default: {absent}."])
        text = re.sub(r"\w+", lambda word: keywords.get(word[0], word[0]), text)
        entries.append({
            "keyword": keyword, "name": field["name"], "flag": "--" + keyword.replace("_", "-"),
            "is_file": field["type"] in ("FILE", "FILES"), "repeats": field["type"] == "FILES",
            "annotation": f"{_annotation(keyword, field)} | None",
            "help": f"{keyword}\n" + textwrap.indent(textwrap.fill(text, 96), "    "),
            "offered_by": ["submit", *commands, *["survey"] * ("clean" in commands and keyword != "map")]})
    return entries


def _annotation(keyword: str, field: dict[str, Any]) -> str:
    if field["choices"]:
        return f"Literal{field['choices']!r}"
    if field["type"] == "TEXT" and keyword.endswith(("column", "extension")):
        return "str | int"
    return "Unit" if keyword.endswith("unit") else _ANNOTATIONS[field["type"]]


def stub(source: str, entries: list[dict[str, Any]]) -> str:
    """A module's stub, in which each `**fields` under @takes_fields is spelled out."""
    module = ast.parse(source)
    for function in [node for node in ast.walk(module) if isinstance(node, ast.FunctionDef)]:
        text = ast.get_docstring(function) or ""
        for decorator in list(function.decorator_list):
            if isinstance(decorator, ast.Call) and ast.unparse(decorator.func) == "takes_fields":
                function.decorator_list.remove(decorator)
                text += _spell_out(function.args, ast.literal_eval(decorator.args[0]), entries)
        function.body = [ast.Expr(ast.Constant(text or ...))]
    module.body[1:1] = ast.parse(_IMPORTS).body
    return ast.unparse(module) + "\n"


def _spell_out(arguments: ast.arguments, offered_by: str, entries: list[dict[str, Any]]) -> str:
    own = {argument.arg for argument in arguments.args + arguments.kwonlyargs}
    added = [entry for entry in entries if offered_by in entry["offered_by"] and entry["keyword"] not in own]
    arguments.kwarg = None
    for entry in added:
        arguments.kwonlyargs.append(ast.arg(entry["keyword"], ast.parse(entry["annotation"], mode="eval").body))
        arguments.kw_defaults.append(ast.Constant(None))
    return "".join(f"\n{entry['help']}" for entry in added)
