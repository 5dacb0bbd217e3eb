import { diagramToMermaid } from '../formats/mermaid';
import type { ChangeReport, ComparedApp, SchemaChange } from '../model/changes';
import { diagramOfSchema } from '../model/diagram-of-schema';
import { mentions } from '../sql/mentions';

const MAX_TABLES = 10;
const MAX_COLUMNS = 12;

/** The changed tables with their keys and changed columns, and the tables that they refer to by name alone. */
export function changedTablesDiagram({ apps, schema }: ChangeReport): string | undefined {
  const app = apps.find(({ after }) => after.id === schema[0]?.schemaId);
  return (
    app &&
    draw(
      app,
      schema.filter(({ schemaId }) => schemaId === app.after.id),
    )
  );
}

function draw({ after }: ComparedApp, changes: readonly SchemaChange[]): string | undefined {
  const whole = diagramOfSchema(after, { names: 'database', junctions: 'shown' });
  const ids = whole.tables.map(({ id }) => id);
  const changed = ids.filter((id) => changes.some(({ table }) => table === id));
  if (!changed.length) return undefined;
  const parents = whole.links.flatMap(({ from, to }) =>
    changed.includes(from.table) ? to.table : [],
  );
  const shown = [...new Set([...changed, ...parents])].slice(0, MAX_TABLES);
  const tables = whole.tables
    .filter(({ id }) => shown.includes(id))
    .map((table) => {
      const own = changes.filter((change) => change.table === table.id);
      const isChanged = (column: string): boolean =>
        own.some(({ subject, message }) => subject === 'table' || mentions(message, column));
      const rows = table.rows.filter(
        ({ column, primary }) => own.length && (primary || isChanged(column)),
      );
      return { ...table, rows: rows.slice(0, MAX_COLUMNS) };
    });
  const links = whole.links.filter(
    ({ from, to }) =>
      changed.includes(from.table) && shown.includes(from.table) && shown.includes(to.table),
  );
  return diagramToMermaid({ tables, links });
}
