import type { VNode } from 'preact';
import { count } from '../../../server/model/wording';
import { IconButton, Segments } from '../../shared/controls';
import { zoomIn } from '../framing';
import { host, surface } from '../host';
import { level, showsOverview } from '../overview/overview';
import type { View } from '../scene/view';
import { selection } from '../selection';
import { activeFilter, changeView, filters, room, scene, schema, view } from '../state';
import { ExportMenu } from './export-menu';
import { OptionsMenu } from './options-menu';
import { SchemaChooser } from './schema-chooser';
import { Search } from './search';

const MOST_HOPS = 4;

export function Toolbar(): VNode {
  const { scope, renderer } = view.value;
  const isMermaid = renderer === 'mermaid';
  return (
    <header class="toolbar">
      <div class="group finding">
        {room.value === 'wide' && <SchemaChooser />}
        <Search />
      </div>
      <div class="group scope">
        <Segments<View['scope']>
          label="Scope"
          value={scope}
          options={[
            ['neighbours', 'Neighbours'],
            ['schema', 'Schema'],
          ]}
          onChange={(scope) =>
            changeView({ scope, focus: selection.value?.table ?? view.value.focus })
          }
        />
        {scope === 'neighbours' ? <NeighbourControls /> : <FilterChooser />}
        {scene.value.overview && !isMermaid && (
          <IconButton
            icon="map"
            label="Overview"
            text="Overview"
            pressed={showsOverview.value}
            onClick={() => (showsOverview.value ? zoomIn() : (level.value = 'overview'))}
          />
        )}
      </div>
      <div class="group actions">
        <IconButton
          icon="type-hierarchy-sub"
          label="Mermaid view"
          text="Mermaid"
          pressed={isMermaid}
          onClick={() => changeView({ renderer: isMermaid ? 'interactive' : 'mermaid' })}
        />
        <IconButton icon="settings" label="View options" text="View" opens="options" />
        <IconButton icon="desktop-download" label="Export" text="Export" opens="export" />
        {surface === 'sidebar' && (
          <IconButton icon="link-external" label="Open in an editor tab" onClick={openInTab} />
        )}
        <OptionsMenu />
        <ExportMenu />
      </div>
    </header>
  );
}

function openInTab(): void {
  const table = selection.value?.table ?? view.value.focus;
  const at = table === undefined ? undefined : { schemaId: schema.value!.id, table };
  host.send({ kind: 'open-in-tab', at });
}

function NeighbourControls(): VNode {
  const { hops, pinned } = view.value;
  const { focus } = scene.value;
  return (
    <>
      <select
        aria-label="Reach"
        title="How many relations away to look"
        value={hops}
        onChange={({ currentTarget }) => changeView({ hops: Number(currentTarget.value) })}
      >
        {Array.from({ length: MOST_HOPS }, (_, index) => (
          <option key={index} value={index + 1}>
            {count(index + 1, 'hop')}
          </option>
        ))}
      </select>
      <IconButton
        icon={pinned ? 'pinned' : 'pin'}
        label="Pin: stop following the cursor"
        pressed={pinned}
        onClick={() => changeView({ pinned: !pinned, focus })}
      />
    </>
  );
}

function FilterChooser(): VNode | null {
  const all = filters.value;
  if (all.length === 0) return null;
  const group = (kind: string, label: string): VNode | false =>
    all.some((filter) => filter.kind === kind) && (
      <optgroup label={label}>
        {all.map(
          (filter, index) =>
            filter.kind === kind && (
              <option key={index} value={index}>
                {filter.name} ({filter.tables.size})
              </option>
            ),
        )}
      </optgroup>
    );
  return (
    <select
      aria-label="Filter"
      title="Show one folder or database schema"
      value={activeFilter.value ? all.indexOf(activeFilter.value) : -1}
      onChange={({ currentTarget }) => {
        const filter = all[Number(currentTarget.value)];
        changeView({ filter: filter && { kind: filter.kind, name: filter.name } });
      }}
    >
      <option value={-1}>All tables</option>
      {group('schema', 'Database schemas')}
      {group('folder', 'Folders')}
    </select>
  );
}
