import type { VNode } from 'preact';
import type { Graph } from '../../server/model/schema';
import { count } from '../../server/model/wording';
import { listDeclarations } from '../../server/orm/libraries';
import { Canvas } from './canvas';
import { Notice } from './controls/notice';
import { SelectionCard } from './controls/selection-card';
import { Banners, Problems, StatusBar } from './controls/status-bar';
import { Toolbar } from './controls/toolbar';
import { drawing, layOutAgain, layoutFailure } from './drawing';
import { MermaidView } from './mermaid-view';
import { showsOverview } from './overview/overview';
import { failure, graph, room, scene, schema, view } from './state';

export function App(): VNode {
  if (!graph.value) {
    if (failure.value === undefined) return <Notice icon="loading" title="Reading the entities…" />;
    return (
      <Notice icon="error" title="There is no diagram">
        <p>{failure.value}</p>
      </Notice>
    );
  }
  if (!schema.value) return <NothingFound graph={graph.value} />;
  return (
    <div class={`app ${room.value}`}>
      <Toolbar />
      <Banners />
      <main>
        {view.value.renderer === 'mermaid' ? (
          <MermaidView />
        ) : (
          <>
            <Canvas />
            <LayoutNotice />
            <SelectionCard />
          </>
        )}
      </main>
      <StatusBar />
    </div>
  );
}

function LayoutNotice(): VNode | null {
  if (showsOverview.value) return null;
  if (layoutFailure.value !== undefined) {
    return (
      <Notice icon="error" title="The tables could not be laid out">
        <p>{layoutFailure.value}</p>
        <button class="button" onClick={layOutAgain}>
          Try again
        </button>
      </Notice>
    );
  }
  if (drawing.value) return null;
  return (
    <Notice icon="loading" title={`Laying out ${count(scene.value.tables.length, 'table')}…`} />
  );
}

function NothingFound({ graph: { searched, problems } }: { graph: Graph }): VNode {
  return (
    <Notice icon="database" title="No tables found">
      {searched.roots.length === 0 ? (
        <p>Open a folder that has {listDeclarations('disjunction')}.</p>
      ) : (
        <>
          <p>
            ORM Lens looked for {listDeclarations('conjunction')} in {count(searched.files, 'file')}{' '}
            under:
          </p>
          <ul>
            {searched.roots.map((root) => (
              <li key={root}>
                <code>{root}</code>
              </li>
            ))}
          </ul>
          <p>The diagram appears as soon as there is one.</p>
        </>
      )}
      <Problems problems={problems} />
    </Notice>
  );
}
