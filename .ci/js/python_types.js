// Translates the messages' declarations into Python's TypedDicts, so that mypy and tsc check the two
// sides against one source. It knows only the plain part of TypeScript that JSON needs, and refuses the rest.
//
//     node python_types.js FOLDER STUB

import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
// TypeScript's own package no longer has a parser for scripts to call.
import { parsers } from "prettier/plugins/typescript";

const HEADER = `# Written by .ci/js/python_types.js. Change the declarations in assets/js/types/wire/ instead.
from collections.abc import Awaitable, Callable, Mapping, Sequence
from typing import Literal, NotRequired, Protocol, TypeAlias, TypedDict, overload

def fields(record: object, /) -> object: ...`;

const KEYWORDS = {
  TSStringKeyword: "str",
  TSNumberKeyword: "float",
  TSBooleanKeyword: "bool",
  TSNullKeyword: "None",
  TSUndefinedKeyword: "None",
  TSObjectKeyword: "Mapping[str, object]",
};

const [folder, stub] = process.argv.slice(2);
/** Each interface and type of the folder, by name. */
const declarations = new Map();
/** The Python statement that defines each name. */
const definitions = new Map();

function refuse({ type, loc }, name) {
  throw new Error(`${name} (line ${loc.start.line}) uses a ${type}, which ${import.meta.filename} cannot translate.`);
}

/** "hold-time" becomes "HoldTime". */
const capitalised = (key) => key.replace(/(?:^|\W)(\w)/g, (_, letter) => letter.toUpperCase());

/** The Python for a type. An object without a name of its own gets `name`. */
function translate(node, name) {
  const inner = (part) => translate(part, name);
  const numbered = (parts) => parts.map((part, i) => translate(part, `${name}${i}`));
  switch (node.type) {
    case "TSLiteralType":
      return `Literal[${{ true: "True", false: "False" }[node.literal.raw] ?? node.literal.raw}]`;
    case "TSArrayType":
      // To mypy a single str is a Sequence[str] too.
      if (node.elementType.type === "TSStringKeyword") return "list[str] | tuple[str, ...]";
      return `Sequence[${inner(node.elementType)}]`;
    case "TSTupleType":
      return `tuple[${numbered(node.elementTypes).join(", ")}]`;
    case "TSNamedTupleMember":
      return inner(node.elementType);
    case "TSUnionType":
      return numbered(node.types).join(" | ");
    case "TSTypeOperator": {
      if (node.operator !== "keyof") refuse(node, name);
      const owner = node.typeAnnotation.typeName.name;
      if (owner === "HTMLElementTagNameMap") return "str";
      return `Literal[${fieldsOf(declarations.get(owner), owner).map(({ key }) => `"${key}"`)}]`;
    }
    case "TSTypeLiteral":
      return defineDict(name, fieldsOf(node, name));
    case "TSTypeReference": {
      const [used, [first, second] = []] = [node.typeName.name, node.typeArguments?.params];
      if (used === "Integer") return "int";
      if (used === "Record") return `Mapping[${inner(first)}, ${inner(second)}]`;
      return declarations.has(used) ? used : refuse(node, name);
    }
    default:
      return KEYWORDS[node.type] ?? refuse(node, name);
  }
}

/** The keys of an object or an interface, with those that it inherits. */
function fieldsOf(node, name) {
  const inherited = (node.extends ?? []).flatMap((base) => {
    const partial = base.expression.name === "Partial";
    const parent = partial ? base.typeArguments.params[0].typeName.name : base.expression.name;
    const fields = fieldsOf(declarations.get(parent) ?? refuse(base, name), parent);
    return fields.map((field) => ({ ...field, optional: field.optional || partial }));
  });
  const own = (node.members ?? node.body.body).map((member) => {
    if (member.type !== "TSPropertySignature") refuse(member, name);
    const key = member.key.name ?? member.key.value;
    const place = name === "Requests" ? `${capitalised(key)}Request` : name + capitalised(key);
    return { key, optional: member.optional, type: translate(member.typeAnnotation.typeAnnotation, place) };
  });
  return [...inherited, ...own];
}

function define(name, statement) {
  if ((definitions.get(name) ?? statement) !== statement) throw new Error(`Two types would be called ${name}.`);
  definitions.set(name, statement);
  return name;
}

function defineDict(name, fields) {
  const entries = fields.map(({ key, optional, type }) => `    "${key}": ${optional ? `NotRequired[${type}]` : type},\n`);
  return define(name, `${name} = TypedDict("${name}", {\n${entries.join("")}})`);
}

for (const file of readdirSync(folder)) {
  const { body } = await parsers.typescript.parse(readFileSync(join(folder, file), "utf8"), { filepath: file });
  for (const node of body) {
    if (declarations.has(node.id.name)) throw new Error(`${node.id.name} is declared twice.`);
    declarations.set(node.id.name, node);
  }
}

for (const [name, node] of declarations) {
  if (node.type === "TSInterfaceDeclaration") defineDict(name, fieldsOf(node, name));
  else define(name, `${name}: TypeAlias = ${translate(node.typeAnnotation, `${name}Part`)}`);
}

// The table that has a function for each action
const handlers = fieldsOf(declarations.get("Requests"), "Requests").map(({ key, type }) => ({
  key,
  type: `Callable[[${type}], Awaitable[Reply | None] | Reply | None]`,
}));
defineDict("Handlers", handlers);

// The function that sends a message by its name
const overloads = fieldsOf(declarations.get("Messages"), "Messages").map(
  ({ key, type }) => `    @overload\n    def __call__(self, name: Literal["${key}"], content: ${type}, /) -> None: ...`,
);
define("Post", ["class Post(Protocol):", ...overloads].join("\n"));

// The Bokeh model that has a property for each message
const properties = fieldsOf(declarations.get("Messages"), "Messages").map(
  ({ key }) => `    @property\n    def ${key}(self) -> object: ...`,
);
define("Carrier", ["class Carrier(Protocol):", ...properties].join("\n"));

writeFileSync(stub, `${[HEADER, ...definitions.values()].join("\n\n")}\n`);
