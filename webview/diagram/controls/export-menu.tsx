import { computed } from '@preact/signals';
import type { VNode } from 'preact';
import { messageOf } from '../../../server/model/wording';
import { copyAs, saveAs } from '../exports';
import { stage } from '../framing';
import { failure, scene } from '../state';

const FORMATS = ['Mermaid', 'DBML', 'SVG', 'PNG'] as const;

const isLaidOut = computed(() => stage.value?.scene === scene.value);

export function ExportMenu(): VNode {
  return (
    <div id="export" class="popup menu" popover="auto">
      <p class="muted">Export the tables that are shown</p>
      {FORMATS.map((format) => {
        const needsLayout = format === 'SVG' || format === 'PNG';
        const button = {
          class: 'button',
          popovertarget: 'export',
          disabled: needsLayout && !isLaidOut.value,
        };
        const fail = (error: unknown): void => {
          failure.value = `The ${format} export failed: ${messageOf(error)}`;
        };
        return (
          <div key={format} class="menu-row">
            <span>{format}</span>
            {format !== 'PNG' && (
              <button {...button} aria-label={`Copy ${format}`} onClick={() => copyAs(format)}>
                Copy
              </button>
            )}
            <button
              {...button}
              aria-label={`Save ${format}`}
              onClick={() => void saveAs(format).catch(fail)}
            >
              Save…
            </button>
          </div>
        );
      })}
    </div>
  );
}
