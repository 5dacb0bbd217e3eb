import type { ElkExtendedEdge, ElkNode, ElkPort } from 'elkjs/lib/elk-api';
import type { Link } from '../../../server/model/diagram';
import { LINK_STUB, type Layout, type Size } from './geometry';
import type { Anchors } from './table-metrics';

export interface LayoutEngine {
  layout(graph: ElkNode): Promise<ElkNode>;
}

/** Lays out tables and the links among them, each to the right of those that it refers to. */
export async function elkLayout(
  elk: LayoutEngine,
  tables: readonly string[],
  links: readonly Link[],
  sizes: ReadonlyMap<string, Size>,
  anchors: Anchors,
): Promise<Layout> {
  // Ids are positions, since ELK keeps them in plain objects, where `__proto__` would get lost.
  const nodes = new Map(
    tables.map((id, index) => {
      const layoutOptions = { 'elk.portConstraints': 'FIXED_POS' };
      return [id, { id: `n${index}`, ...sizes.get(id)!, ports: [] as ElkPort[], layoutOptions }];
    }),
  );
  const portAt = (table: string, side: 'EAST' | 'WEST', y: number): string => {
    const node = nodes.get(table)!;
    const id = `${node.id} ${side} ${y}`;
    if (!node.ports.some((port) => port.id === id)) {
      const x = side === 'EAST' ? node.width : 0;
      node.ports.push({ id, x, y, layoutOptions: { 'elk.port.side': side } });
    }
    return id;
  };
  const edges = links.map(({ id, from, to }, index): ElkExtendedEdge => ({
    id: `e${index}`,
    sources: [portAt(to.table, 'EAST', anchors.get(id)!.to)],
    targets: [portAt(from.table, 'WEST', anchors.get(id)!.from)],
  }));

  const graph = await elk.layout({
    id: 'root',
    layoutOptions: optionsFor(sizes.size),
    children: [...nodes.values()],
    edges,
  });
  return {
    boxes: new Map(
      tables.map((id, index) => {
        const { x = 0, y = 0 } = graph.children![index]!;
        return [id, { x, y, ...sizes.get(id)! }];
      }),
    ),
    routes: new Map(
      links.map(({ id }, index) => [id, graph.edges![index]!.sections?.[0]?.bendPoints ?? []]),
    ),
  };
}

/** Up to this many tables in the picture, trying more orders takes no time to speak of. */
const MOST_TABLES_WITH_CARE = 90;
/** Beyond this many, straightening the lines would take seconds. */
const MOST_TABLES_WITH_POLISH = 300;

function optionsFor(tables: number): Record<string, string> {
  return {
    'elk.algorithm': 'layered',
    'elk.direction': 'RIGHT',
    'elk.edgeRouting': 'ORTHOGONAL',
    'elk.aspectRatio': '1.6',
    'elk.spacing.componentComponent': '36',
    'elk.spacing.nodeNode': '24',
    'elk.spacing.edgeNode': '14',
    'elk.spacing.edgeEdge': '8',
    'elk.layered.spacing.nodeNodeBetweenLayers': '72',
    'elk.layered.spacing.edgeNodeBetweenLayers': String(LINK_STUB + 10),
    'elk.layered.spacing.edgeEdgeBetweenLayers': '8',
    'elk.layered.thoroughness': tables <= MOST_TABLES_WITH_CARE ? '7' : '1',
    'elk.layered.nodePlacement.strategy':
      tables <= MOST_TABLES_WITH_POLISH ? 'NETWORK_SIMPLEX' : 'SIMPLE',
    'elk.layered.crossingMinimization.greedySwitch.type':
      tables <= MOST_TABLES_WITH_POLISH ? 'TWO_SIDED' : 'OFF',
  };
}
