import { deparseSync } from 'pgsql-deparser';
import type { Node } from '../../sql/parse';

/** A parse tree as SQL again, on one line. */
export function sqlOf(node: Node): string {
  return deparseSync(node as Parameters<typeof deparseSync>[0], { pretty: false });
}
