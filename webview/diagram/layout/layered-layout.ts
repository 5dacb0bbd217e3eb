import type { ELK, ElkExtendedEdge, ElkNode, ElkPort } from 'elkjs/lib/elk-api';
import { isNamedOnly, type Scene } from '../scene/scene';
import { LINK_STUB, type Layout, type Size } from './geometry';
import { anchorsOf } from './table-metrics';

/** Lays the tables out from left to right, each after those that it refers to. */
export async function layeredLayout(
  elk: ELK,
  scene: Scene,
  sizes: ReadonlyMap<string, Size>,
): Promise<Layout> {
  const drawn = scene.links.filter((link) => !isNamedOnly(link, scene.hubs));
  const links = drawn.filter(({ from, to }) => from.table !== to.table);
  const anchors = anchorsOf(scene.tables, drawn);

  // Ids are positions, since ELK keeps them in plain objects, where `__proto__` would get lost.
  const nodes = new Map(
    scene.tables.map(({ id }, index) => {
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

  const graph: ElkNode = await elk.layout({
    id: 'root',
    layoutOptions: optionsFor(scene.tables.length),
    children: [...nodes.values()],
    edges,
  });
  return {
    boxes: new Map(
      scene.tables.map(({ id }, index) => {
        const { x = 0, y = 0 } = graph.children![index]!;
        return [id, { x, y, ...sizes.get(id)! }];
      }),
    ),
    routes: new Map(
      links.map(({ id }, index) => [id, graph.edges![index]!.sections?.[0]?.bendPoints ?? []]),
    ),
  };
}

/** Up to this many tables, the slower and tidier methods still take no time to speak of. */
const MOST_TABLES_WITH_CARE = 60;

function optionsFor(tables: number): Record<string, string> {
  const withCare = tables <= MOST_TABLES_WITH_CARE;
  return {
    'elk.algorithm': 'layered',
    'elk.direction': 'RIGHT',
    'elk.aspectRatio': '1.6',
    'elk.edgeRouting': 'ORTHOGONAL',
    'elk.spacing.nodeNode': '24',
    'elk.spacing.edgeNode': '14',
    'elk.spacing.edgeEdge': '8',
    'elk.spacing.componentComponent': '40',
    'elk.layered.spacing.nodeNodeBetweenLayers': '72',
    'elk.layered.spacing.edgeNodeBetweenLayers': String(LINK_STUB + 8),
    'elk.layered.spacing.edgeEdgeBetweenLayers': '8',
    'elk.layered.thoroughness': withCare ? '7' : '1',
    'elk.layered.nodePlacement.strategy': withCare ? 'NETWORK_SIMPLEX' : 'BRANDES_KOEPF',
  };
}
