import type { TableAddress } from '../../server/model/diagram';
import type { Services } from '../services';
import type { TreeNode } from '../views/tree-nodes';

/** A hover passes an address, and the tree its row. */
export function showDiagram({ diagrams }: Services, argument?: TableAddress | TreeNode): void {
  diagrams.showTab(argument && 'schemaId' in argument ? argument : argument?.table);
}
