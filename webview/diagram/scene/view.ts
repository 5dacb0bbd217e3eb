import type { DiagramOptions } from '../../../server/model/diagram';
import type { Filter } from './filters';

export type Detail = 'names' | 'keys' | 'columns';

/** What the user chose to see. */
export interface View extends DiagramOptions {
  readonly schemaId?: string;
  readonly scope: 'neighbours' | 'schema';
  /** The table under the cursor, and the centre of the `neighbours` scope. */
  readonly focus?: string;
  /** Whether `focus` stays when the cursor moves. */
  readonly pinned: boolean;
  readonly hops: number;
  /** Applies to the `schema` scope. */
  readonly filter?: Filter;
  readonly detail: Detail | 'auto';
  /** Tables that show all columns whatever the detail. */
  readonly expanded: readonly string[];
  readonly hubs: 'named' | 'drawn';
  readonly renderer: 'interactive' | 'mermaid';
}

export function defaultView(surface: string | undefined): View {
  return {
    scope: surface === 'sidebar' ? 'neighbours' : 'schema',
    pinned: false,
    hops: 1,
    detail: 'auto',
    expanded: [],
    names: 'entity',
    junctions: 'folded',
    hubs: 'named',
    renderer: 'interactive',
  };
}

export interface Selection {
  readonly table: string;
  /** A column that a search found. */
  readonly column?: string;
  /** The other end of a path. */
  readonly pathTo?: string;
  /** Which of the paths to it, where there are several. */
  readonly way?: number;
}
