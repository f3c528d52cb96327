"""Lets mypy check a message's keys in the places where by itself it would not.

It checks `message["key"]` but not `message.get("key")`, so an optional key could be renamed
unnoticed. Nor does it know which keys `wire.fields` takes from a dataclass.
"""

from mypy.nodes import StrExpr
from mypy.plugin import Plugin
from mypy.plugins.default import typed_dict_get_callback
from mypy.types import Instance, TypedDictType, get_proper_type


def check_get(call):
    key = call.args[0][0]
    is_checked = isinstance(call.type, TypedDictType) and isinstance(key, StrExpr)
    if is_checked and key.value not in call.type.items:
        call.api.msg.typeddict_key_not_found(call.type, key.value, key)
    # This hook takes the place of mypy's own, which finds the value's type.
    return typed_dict_get_callback(call)


def type_of_fields(call):
    record = get_proper_type(call.arg_types[0][0])
    if not (isinstance(record, Instance) and "dataclass" in record.type.metadata):
        return call.default_return_type
    names = [field["name"] for field in record.type.metadata["dataclass"]["attributes"]]
    types = {name: record.type[name].type for name in names}
    return TypedDictType(types, set(names), set(), call.api.named_type("typing._TypedDict"))


class DeclaredKeys(Plugin):
    def get_method_hook(self, fullname):
        return check_get if fullname == "typing.Mapping.get" else None

    def get_function_hook(self, fullname):
        return type_of_fields if fullname == "app.wire.fields" else None


def plugin(version):
    return DeclaredKeys
