import type { TableAddress } from '../../server/model/diagram';
import { applyGraphPatch } from '../../server/model/graph-patch';
import type { ToDiagram } from '../../server/model/webview-messages';
import { showTables } from './framing';
import { surface } from './host';
import { storedPositions } from './positions';
import { reveal, select, selection } from './selection';
import {
  chooseSchema,
  failure,
  followCursor,
  graph,
  scene,
  schema,
  showGraph,
  showQuery,
  view,
} from './state';

export function receive(message: ToDiagram): void {
  switch (message.kind) {
    case 'graph':
      return showGraph(message.graph);
    case 'graph-patch':
      return showGraph(applyGraphPatch(graph.value, message.patch));
    case 'failure':
      failure.value = message.message;
      return;
    case 'positions':
      storedPositions.value = message.positions;
      return;
    case 'cursor':
      return cursorMoved(message.at);
    case 'reveal':
      return revealAt(message.at);
    case 'query':
      return showQuery(message.query);
  }
}

/** The sidebar keeps up with the cursor. A tab that shows the schema stays where the user left it. */
function cursorMoved(at: TableAddress): void {
  followCursor(at);
  if (!graph.value || view.value.focus !== at.table) return;
  const isFollowing = surface === 'sidebar' || view.value.scope === 'neighbours';
  if (!isFollowing) return;
  if (selection.value?.table !== at.table) select(undefined);
  if (scene.value.focus === undefined) showTables([at.table]);
}

function revealAt({ schemaId, table }: TableAddress): void {
  chooseSchema(schemaId);
  if (schema.value?.tables.some(({ id }) => id === table)) reveal({ table });
}
