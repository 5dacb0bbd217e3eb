import type { Position } from '../../server/model/diagram';
import type { Span } from '../../server/model/source';
import type { FromDiagram, ToDiagram } from '../../server/model/webview-messages';
import { connectToHost } from '../shared/host';
import type { Shot } from './camera';
import type { Box } from './layout/geometry';
import type { Group } from './scene/groups';
import type { Selection, View } from './scene/view';

/** What survives a reload, or the view being hidden. */
interface PageState {
  readonly view: View;
  readonly selection: Selection | undefined;
  readonly level: 'overview' | 'tables' | undefined;
  readonly shot: Shot & { readonly key: string };
  readonly layout: {
    readonly key: string;
    readonly boxes: readonly [string, Box][];
    readonly routes: readonly [string, readonly Position[]][];
    readonly groups?: readonly Group[];
  };
}

export const host = connectToHost<ToDiagram, FromDiagram, PageState>(1);

export const surface = document.body.dataset.surface;

export function openSource(span: Span | undefined): void {
  if (span) host.send({ kind: 'open-source', span });
}
