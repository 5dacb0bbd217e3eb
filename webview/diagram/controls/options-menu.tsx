import { batch } from '@preact/signals';
import type { VNode } from 'preact';
import { Icon, Segments } from '../../shared/controls';
import { layOutAgain } from '../drawing';
import { mark } from '../layout/link-shapes';
import { level } from '../overview/overview';
import { RowSymbol, SYMBOLS, type SymbolName } from '../picture/symbols';
import type { View } from '../scene/view';
import { atlas, changeView, room, schema, view } from '../state';
import { SchemaChooser } from './schema-chooser';

export function OptionsMenu(): VNode {
  return (
    <div id="options" class="popup menu" popover="auto">
      {room.value === 'narrow' && <SchemaChooser />}
      <Option
        setting="detail"
        label="Detail"
        choices={{ auto: 'Auto', names: 'Names', keys: 'Keys', columns: 'Columns' }}
      />
      {schema.value!.entities.length > 0 && (
        <Option
          setting="names"
          label="Name by"
          choices={{ entity: 'Entity', database: 'Database' }}
        />
      )}
      <Option
        setting="junctions"
        label="Junction tables"
        choices={{ folded: 'Folded', shown: 'Shown' }}
      />
      {atlas.value.hubs.size > 0 && (
        <Option
          setting="hubs"
          label="Keys to hubs"
          choices={{ named: 'Bundled', drawn: 'Drawn' }}
        />
      )}
      <button class="button" popovertarget="options" onClick={layOutAgain}>
        <Icon name="wand" /> Lay out again
      </button>
      <Legend />
    </div>
  );
}

type Choice = 'detail' | 'names' | 'junctions' | 'hubs';

interface OptionProps<Setting extends Choice> {
  setting: Setting;
  label: string;
  choices: Record<View[Setting], string>;
}

function Option<Setting extends Choice>({ setting, label, choices }: OptionProps<Setting>): VNode {
  return (
    <div class="menu-row">
      <span>{label}</span>
      <Segments<string>
        label={label}
        value={view.value[setting]}
        options={Object.entries(choices)}
        onChange={(value) =>
          batch(() => {
            changeView({ [setting]: value });
            // The overview has no rows, so it would not show the change.
            if (setting === 'detail') level.value = undefined;
          })
        }
      />
    </div>
  );
}

const CARDINALITIES = ['one', 'zero-or-one', 'zero-or-many'] as const;

function Legend(): VNode {
  return (
    <details>
      <summary>Legend</summary>
      <ul class="legend">
        {Object.entries(SYMBOLS).map(([name, { meaning }]) => (
          <li key={name}>
            <svg width={26} height={14} aria-hidden="true">
              <RowSymbol name={name as SymbolName} x={7} y={1} />
            </svg>
            {meaning}
          </li>
        ))}
        {CARDINALITIES.map((cardinality) => (
          <li key={cardinality}>
            <svg width={26} height={14} aria-hidden="true">
              <path class="line" d="M0 7H26" />
              <path class="marks" d={mark({ cardinality }, { x: 26, y: 7 }, -1)} />
            </svg>
            {cardinality.replaceAll('-', ' ')}
          </li>
        ))}
        <li class="unenforced">
          <svg width={26} height={14} aria-hidden="true">
            <path class="line" d="M0 7H26" />
          </svg>
          relation without a constraint
        </li>
      </ul>
    </details>
  );
}
