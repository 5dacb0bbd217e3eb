/* The joins of a path as SQL, and the pieces that a library's own code for them is made of. */
import type { Join, JoinedTable, JoinPath } from './join-path';

export function joinsAsSql({ dialect, start, steps }: JoinPath): string {
  const source = ({ table, alias }: JoinedTable): string => {
    const name = [table.schema ?? [], table.name].flat().map((part) => quote(part, dialect));
    return `${name.join('.')} ${quote(alias, dialect)}`;
  };
  const joins = steps
    .flatMap((step) => step.joins)
    .map((join) => `JOIN ${source(join.to)} ON ${joinCondition(join, dialect)}`);
  return ['SELECT *', `FROM ${source(start)}`, ...joins].join('\n');
}

export function joinCondition({ from, to, on }: Join, dialect: string): string {
  const column = ({ alias }: JoinedTable, name: string): string =>
    `${quote(alias, dialect)}.${quote(name, dialect)}`;
  return on.map((pair) => `${column(to, pair.to)} = ${column(from, pair.from)}`).join(' AND ');
}

function quote(name: string, dialect: string): string {
  const mark = /mysql|mariadb/.test(dialect) ? '`' : '"';
  return mark + name.replaceAll(mark, mark + mark) + mark;
}

/** A JavaScript string in single quotes. */
export function stringLiteral(text: string): string {
  const escaped = JSON.stringify(text).slice(1, -1);
  return `'${escaped.replace(/\\.|'/g, (part) => (part === '\\"' ? '"' : part === "'" ? "\\'" : part))}'`;
}

export function isIdentifier(name: string): boolean {
  return /^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u.test(name);
}

/** A chain of calls, one to a line. */
export function callChain(receiver: string, calls: readonly string[]): string {
  return [receiver, ...calls].join('\n  .');
}

/** An entity's class, or else the name that a library knows it or its table by. */
export function entityReference({ entity, table }: JoinedTable): string {
  const isClass = entity?.declaredBy === 'class' && isIdentifier(entity.name);
  return isClass ? entity.name : stringLiteral(entity?.name ?? table.id);
}
