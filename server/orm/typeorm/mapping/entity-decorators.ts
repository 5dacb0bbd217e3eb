import { escapeRegExp } from 'es-toolkit/compat';
import { ts } from 'ts-morph';
import type { Resolved } from '../../../workspace/names';
import { descendants } from '../../../workspace/syntax';
import type { Workspace } from '../../../workspace/workspace';
import { TYPEORM } from '../../redirects';
import { TABLE_DECORATORS } from './mapping';

const MAX_WRAPPER_DEPTH = 5;

/**
 * Whether a class in a file has a decorator that may make it an entity. Most decorated classes are
 * controllers or components, and this tells so from the file's text, without parsing it.
 */
export function mayDecorateEntity(workspace: Workspace, file: string): boolean {
  const text = workspace.store.text(file) ?? '';
  const lines = text
    .split('\n')
    .filter((line) => /@|class/.test(line) && !/^\s*(?:\/\/|\/?\*)/.test(line));
  const indentOf = (line: string): number => line.search(/\S/);
  const indents = new Set(lines.filter((line) => /(?:^|[\s)])class[\s{]/.test(line)).map(indentOf));
  const onClasses = lines.filter((line) => indents.has(indentOf(line))).join('\n');
  const names = new Set(
    [...onClasses.matchAll(/(?<=^|[\s;})])@([\w$]+)/g)].map((match) => match[1] ?? ''),
  );
  const imports = names.size
    ? [...text.matchAll(/\bimport\s+(?:[\w$]+\s*,\s*)?\{([^}]*)\}\s*from\s*['"]([^'"]+)/g)]
    : [];

  return [...names].some((name) => {
    const clause = new RegExp(
      `(?:([\\w$]+)\\s+as\\s+|(?<![\\w$]))${escapeRegExp(name)}\\s*(?:,|$)`,
    );
    const [, specifiers = '', from] =
      imports.find((candidate) => clause.test(candidate[1] ?? '')) ?? [];
    // Declared here, or imported in some other way: only the parser can tell.
    if (from === undefined) return true;
    const imported = clause.exec(specifiers)?.[1] ?? name;
    const resolved = workspace.names.member(workspace.names.module(from, file), imported, 'value');
    return resolved.kind === 'missing'
      ? /Entity|Model|Table/.test(name)
      : leadsToTable(workspace, resolved, 0);
  });
}

/** Whether a declaration, or something that it names, mentions one of TypeORM's table decorators. */
function leadsToTable(
  workspace: Workspace,
  resolved: Resolved | undefined,
  depth: number,
): boolean {
  if (resolved?.kind === 'package-export')
    return (
      resolved.package === TYPEORM &&
      (TABLE_DECORATORS.has(resolved.name) || resolved.name === 'default')
    );
  if (resolved?.kind === 'module')
    return (
      resolved.module.kind === 'file' ||
      (resolved.module.kind === 'package' && resolved.module.name === TYPEORM)
    );
  if (
    resolved?.kind !== 'declaration' ||
    depth > MAX_WRAPPER_DEPTH ||
    ts.isEnumDeclaration(resolved.node)
  )
    return false;
  const { node, name } = resolved;
  const { fileName } = node.getSourceFile();
  return workspace.memos.get(`leads to a table ${fileName}#${name} ${depth}`, () => {
    workspace.memos.read(fileName);
    return namesUsedIn(node).some(
      (used) =>
        used !== name &&
        leadsToTable(workspace, workspace.names.lexical(node, used, 'value'), depth + 1),
    );
  });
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
