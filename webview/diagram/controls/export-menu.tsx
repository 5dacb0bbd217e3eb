import type { VNode } from 'preact';
import { messageOf } from '../../shared/text';
import { isLayingOut } from '../drawing';
import { copyAs, saveAs } from '../exports';
import { failure } from '../state';

const FORMATS = ['Mermaid', 'DBML', 'SVG', 'PNG'] as const;

export function ExportMenu(): VNode {
  return (
    <div id="export" class="popup menu" popover="auto">
      <p class="muted">Export the tables that are shown</p>
      {FORMATS.map((format) => {
        const button = { class: 'button', popovertarget: 'export', disabled: isLayingOut.value };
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
