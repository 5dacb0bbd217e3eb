import type { Diagram, DiagramTable, Link, Row } from '../model/diagram';
import { diagramOfSchema } from '../model/diagram-of-schema';
import type { Schema } from '../model/schema';

/** The whole schema as a Mermaid `erDiagram`, under its database names. */
export function toMermaid(schema: Schema): string {
  return diagramToMermaid(diagramOfSchema(schema, { names: 'database', junctions: 'shown' }));
}

/** The tables are declared first and in order, so Mermaid numbers them as `diagram.tables` does. */
export function diagramToMermaid(diagram: Diagram): string {
  const ids = entityIds(diagram.tables);
  const lines = [
    ...diagram.tables.flatMap((table) => entityLines(table, ids.get(table.id))),
    ...diagram.links.map((link) => relationshipLine(link, ids)),
  ];
  return `erDiagram\n${lines.map((line) => `  ${line}\n`).join('')}`;
}

/** Underscores only inside, since Mermaid reads names as Markdown. */
const PLAIN_NAME = /^[a-z](\w*[a-z\d])?$/i;
const PLAIN_ATTRIBUTE = /^(?!(pk|fk|uk)\b)[a-z](\w*[a-z\d])?(\(\d+\))?(\[\])?$/i;
const KEYWORD =
  /^(accDescr|accTitle|class|classDef|direction|end|erDiagram|many|one|style|subgraph|to)$/i;

/** A title is its own id where it can be. Any other gets a made-up id, and is shown as an alias. */
function entityIds(tables: readonly DiagramTable[]): Map<string, string> {
  const titles = new Set(tables.map(({ title }) => title));
  const taken = new Set<string>();
  return new Map(
    tables.map(({ id, title }) => {
      let name = title;
      if (!PLAIN_NAME.test(name) || KEYWORD.test(name) || taken.has(name)) {
        name = `t_${title.replace(/\W/g, '_')}`;
        while (titles.has(name) || taken.has(name)) name += '_';
      }
      taken.add(name);
      return [id, name];
    }),
  );
}

function entityLines({ title, rows }: DiagramTable, id = title): string[] {
  const head = id === title ? id : `${id}["${escapeText(title)}"]`;
  if (rows.length === 0) return [head];
  return [`${head} {`, ...rows.map((row) => `  ${attributeLine(row)}`), '}'];
}

function attributeLine(row: Row): string {
  const keys = [row.primary && 'PK', row.links.length > 0 && 'FK', row.unique && 'UK'];
  const remarks = [row.nullable && 'nullable', row.subtype, row.exposure].filter(Boolean);
  return [
    attributeWord(row.type),
    attributeWord(row.label),
    keys.filter(Boolean).join(', '),
    remarks.length > 0 && `"${escapeText(remarks.join(', '))}"`,
  ]
    .filter(Boolean)
    .join(' ');
}

function attributeWord(text: string): string {
  return PLAIN_ATTRIBUTE.test(text) ? text : `\`${escapeText(text)}\``;
}

const LEFT_ENDS = { one: '||', 'zero-or-one': '|o', 'zero-or-many': '}o' };
const RIGHT_ENDS = { one: '||', 'zero-or-one': 'o|', 'zero-or-many': 'o{' };

function relationshipLine(
  { from, to, label, enforced }: Link,
  ids: ReadonlyMap<string, string>,
): string {
  const line = LEFT_ENDS[to.cardinality] + (enforced ? '--' : '..') + RIGHT_ENDS[from.cardinality];
  return `${ids.get(to.table)} ${line} ${ids.get(from.table)} : "${escapeText(label)}"`;
}

/**
 * Writes as `#code;` whatever Mermaid could take for syntax, Markdown or HTML. Letters and digits
 * stay, and so does plain punctuation between them.
 */
function escapeText(text: string): string {
  const harmless = /(?<=[\p{L}\p{N}])(?:_+|[.-]|,? )(?=[\p{L}\p{N}])|[\p{L}\p{N}]/u;
  const escaped = text.replace(
    new RegExp(`(${harmless.source})|.`, 'gsu'),
    (character, kept?: string) => kept ?? `#${character.codePointAt(0)};`,
  );
  // Mermaid finds `direction LR` even inside quotes, and has no way to write an empty name.
  return escaped.replace(/(?<=direction) /gi, '#32;') || '#32;';
}
