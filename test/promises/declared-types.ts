/** The types that a module exports, as a line for each member. No name that is not exported appears. */
import { join } from 'node:path';
import { API, ModifierFlags, SymbolFlags, TypeFlags } from 'typescript/sync';
import { ROOT } from '../support/testbed.js';

/** `modules` gives each source file by the name that users import. */
export function declaredTypes(modules) {
  const api = new API({ cwd: ROOT });
  try {
    const configuration = join(ROOT, 'tsconfig.json');
    const [project] = api.createSnapshot({ openProjects: [configuration] }).getProjects();
    return Object.entries(modules).flatMap(([name, file]) =>
      linesOfModule(project, join(ROOT, file)).map((line) => `${name} ${line}`),
    );
  } finally {
    api.close();
  }
}

function linesOfModule({ checker }, file) {
  const exported = checker.getExportsOfModule(checker.getSymbolOfSourceFile(file)).map((alias) => {
    const symbol = alias.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias;
    return { name: alias.name, symbol };
  });
  const types = exported
    .filter(({ symbol }) => symbol.flags & SymbolFlags.Type)
    .map(({ name, symbol }) => [checker.getDeclaredTypeOfSymbol(symbol), name]);
  const values = exported
    .filter(({ symbol }) => symbol.flags & SymbolFlags.Value && isOurs(symbol))
    .map(({ name, symbol }) => [checker.getTypeOfSymbol(symbol), `typeof ${name}`]);
  const walker = new Walker(checker, new Map(types.map(([{ id }, name]) => [id, name])));
  return [
    ...exported.map(({ name }) => name),
    ...[...types, ...values].flatMap(([type, name]) => walker.expand(type, name, [])),
  ];
}

class Walker {
  constructor(checker, exportedNames) {
    this.checker = checker;
    this.exportedNames = exportedNames;
  }

  lines(type, path, above) {
    const isObject = type.flags & TypeFlags.Object;
    const name =
      isObject && this.exportedNames.get(type.isTypeReference() ? type.getTarget().id : type.id);
    if (name) return [`${path}: ${name}`];
    const earlier = above.find(({ id }) => id === type.id);
    if (earlier) return [`${path}: as ${earlier.path}`];
    return this.expand(type, path, above);
  }

  expand(type, path, above) {
    const { checker } = this;
    const within = (inner, step) =>
      this.lines(inner, path + step, [...above, { id: type.id, path }]);
    if (type.isUnionType() || type.isIntersectionType()) {
      return type.getTypes().flatMap((part) => within(part, ''));
    }
    if (!(type.flags & TypeFlags.Object)) return [`${path}: ${checker.typeToString(type)}`];
    if (checker.isArrayType(type) || type.isTupleType()) {
      return checker.getTypeArguments(type).flatMap((item) => within(item, '[]'));
    }
    const symbol = type.getSymbol();
    if (symbol && !symbol.name.startsWith('__') && !isOurs(symbol)) {
      const [first] = type.isTypeReference() ? checker.getTypeArguments(type) : [];
      const isContainer = /^(Promise|(Readonly)?(Set|Map)|Iterable|ZodType)$/.test(symbol.name);
      return [`${path}: ${symbol.name}`, ...(isContainer ? within(first, '<>') : [])];
    }
    const signatures = [...type.getCallSignatures(), ...type.getConstructSignatures()];
    return [
      ...signatures.flatMap((signature) => [
        ...signature
          .getParameters()
          .flatMap((parameter, index) => within(checker.getTypeOfSymbol(parameter), `(${index})`)),
        ...within(signature.getReturnType(), '()'),
      ]),
      ...type.getIndexInfos().flatMap(({ valueType }) => within(valueType, '.*')),
      ...type
        .getProperties()
        .filter(isPublic)
        .flatMap((member) => within(checker.getTypeOfSymbol(member), `.${member.name}`)),
    ];
  }
}

function isOurs({ declarations }) {
  return declarations.every(({ path }) => !/node_modules|\/lib\.[^/]*\.d\.ts$/.test(path));
}

function isPublic(member) {
  if (member.name === 'prototype' || !isOurs(member)) return false;
  const declaration = member.valueDeclaration?.resolve();
  return !(declaration?.modifierFlags & ModifierFlags.NonPublicAccessibilityModifier);
}
