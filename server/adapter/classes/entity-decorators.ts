import { ts } from 'ts-morph';
import type { Resolved } from '../../workspace/names';
import { descendants } from '../../workspace/syntax';
import type { Workspace } from '../../workspace/workspace';
import type { Notation } from './notation';

const MAX_WRAPPER_DEPTH = 5;

const CLASS = /class(?<=(?:^|[\s)])class)[\s{]/g;
const DECORATOR = /@(?<=(?:^|[\s;})])@)([\w$]+)/g;
const INDENT = /[ \t]*(?![ \t]|\/\/|\/?\*)/y;
const NAMED_IMPORTS = /import\s*(?:[\w$]+\s*,\s*)?\{([^{}]*)\}\s*from\s*['"]([^'"]+)/g;

/**
 * Whether a class in a file has a decorator that may make it an entity. Most decorated classes are
 * controllers or components, and this tells so from the file's text, without parsing it.
 */
export function mayDecorateEntity(workspace: Workspace, notation: Notation, file: string): boolean {
  const text = workspace.store.text(file) ?? '';
  const decorators = classDecoratorsIn(text);
  const imports = namedImportsIn(text, decorators);
  return [...decorators].some((name) => {
    const [imported, from] = imports.get(name) ?? [];
    // Declared here, or imported in some other way: only the parser can tell.
    if (imported === undefined || from === undefined) return true;
    const resolved = workspace.names.member(workspace.names.module(from, file), imported, 'value');
    return resolved.kind === 'missing'
      ? /Entity|Model|Table/.test(name)
      : leadsToTable(workspace, notation, resolved, 0);
  });
}

/** The names of the decorators that are indented as far as some class is. */
function classDecoratorsIn(text: string): Set<string> {
  const indents = new Set(matchesInCode(text, CLASS).map(({ indent }) => indent));
  const onClasses = matchesInCode(text, DECORATOR).filter(({ indent }) => indents.has(indent));
  return new Set(onClasses.map(({ match }) => match));
}

/** The matches in lines that are no comments, with how far each line is indented. */
function matchesInCode(text: string, pattern: RegExp): { match: string; indent: number }[] {
  const matches: { match: string; indent: number }[] = [];
  let lineEnd = 0;
  let indent: number | undefined;
  for (const found of text.matchAll(pattern)) {
    if (found.index >= lineEnd) {
      const lineStart = (INDENT.lastIndex = text.lastIndexOf('\n', found.index) + 1);
      lineEnd = text.indexOf('\n', found.index) + 1 || text.length;
      indent = INDENT.test(text) ? INDENT.lastIndex - lineStart : undefined;
    }
    if (indent !== undefined) matches.push({ match: found[1] ?? '', indent });
  }
  return matches;
}

/** `import { a as b } from 'c'` gives `['a', 'c']` for `b`, if that is wanted. */
function namedImportsIn(text: string, wanted: ReadonlySet<string>): Map<string, [string, string]> {
  const imports = new Map<string, [string, string]>();
  for (const { 1: clause = '', 2: from = '' } of text.matchAll(NAMED_IMPORTS)) {
    if (imports.size === wanted.size) break;
    for (const specifier of clause.split(',')) {
      const words = specifier.trim().split(/\s+/);
      const local = words.at(-1) ?? '';
      if (wanted.has(local))
        imports.set(local, [(words.at(-2) === 'as' && words.at(-3)) || local, from]);
    }
  }
  return imports;
}

/** Whether a declaration, or something that it names, mentions one of the library's table decorators. */
function leadsToTable(
  workspace: Workspace,
  notation: Notation,
  resolved: Resolved | undefined,
  depth: number,
): boolean {
  if (resolved?.kind === 'package-export')
    return (
      resolved.package === notation.package &&
      (notation.tableDecorators.has(resolved.name) || resolved.name === 'default')
    );
  if (resolved?.kind === 'module')
    return (
      resolved.module.kind === 'file' ||
      (resolved.module.kind === 'package' && resolved.module.name === notation.package)
    );
  if (
    resolved?.kind !== 'declaration' ||
    depth > MAX_WRAPPER_DEPTH ||
    ts.isEnumDeclaration(resolved.node)
  )
    return false;
  const { node, name } = resolved;
  const { fileName } = node.getSourceFile();
  return workspace.memos.get(
    `leads to a table ${notation.package} ${fileName}#${name} ${depth}`,
    () => {
      workspace.memos.read(fileName);
      return namesUsedIn(node).some(
        (used) =>
          used !== name &&
          leadsToTable(
            workspace,
            notation,
            workspace.names.lexical(node, used, 'value'),
            depth + 1,
          ),
      );
    },
  );
}

/** Of a class, which as a guard or pipe is only handed on, just the static members count. */
function namesUsedIn(declaration: ts.Node): string[] {
  const parts = ts.isClassDeclaration(declaration)
    ? declaration.members.filter(
        (member) => ts.getCombinedModifierFlags(member) & ts.ModifierFlags.Static,
      )
    : [declaration];
  const isValue = (name: ts.Identifier): boolean =>
    !ts.isPartOfTypeNode(name) &&
    !(ts.isPropertyAccessExpression(name.parent) && name.parent.name === name);
  return [
    ...new Set(
      parts
        .flatMap((part) => descendants(part, ts.isIdentifier))
        .filter(isValue)
        .map(({ text }) => text),
    ),
  ];
}
