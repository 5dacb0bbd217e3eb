import type { Link } from '../../../server/model/diagram';
import { isNamedOnly, type Scene } from '../scene/scene';
import { bundlesOf, MOST_HUBS_APART, type Bundle, type Place } from './bundles';
import { enclose, grow, overlaps, type Layout } from './geometry';

export const FRAME_HEADING = 34;
const FRAME_PADDING = 30;
/** How far a frame reaches beyond its tables, at most. */
export const FRAME_MARGIN = FRAME_HEADING + FRAME_PADDING;
const CLEARANCE = 36;

export interface Frames {
  readonly frames: readonly Place[];
  /** The links that rows name, and that leave their frame. */
  readonly bundles: readonly Bundle[];
}

/** A frame around each group, wherever its tables now stand, unless it would take in others. */
export function framesOf(scene: Scene, { boxes, groups = [] }: Layout): Frames {
  const hubs = [...scene.centre.keys()];
  const isApart = hubs.length <= MOST_HUBS_APART;
  const frames = [...(isApart ? [] : [{ name: 'Central', tables: hubs }]), ...groups]
    .map(({ name, tables }) => ({ name, tables: tables.filter((id) => boxes.has(id)) }))
    .filter(({ tables }) => tables.length > 0)
    .map((group) => {
      const box = grow(enclose(group.tables.map((id) => boxes.get(id)!)), FRAME_PADDING);
      const [y, height] = [box.y - FRAME_HEADING, box.height + FRAME_HEADING];
      return { ...group, box: { ...box, y, height } };
    })
    .filter(({ tables, box }) =>
      groups.every((other) =>
        other.tables.every(
          (id) => !boxes.has(id) || !overlaps(boxes.get(id)!, box) || tables.includes(id),
        ),
      ),
    );
  const touchesCentre = (link: Link): boolean => isNamedOnly(link, scene.centre);
  const single = (isApart ? hubs : []).map((id, hue) => {
    const name = scene.tables.find((table) => table.id === id)!.title;
    return { name, tables: [id], box: boxes.get(id)!, hue };
  });
  const named = scene.links.filter(
    (link) => isNamedOnly(link, scene.hubs) || (scene.overview === 'first' && !touchesCentre(link)),
  );
  return { frames, bundles: bundlesOf(named, [...single, ...frames], CLEARANCE) };
}
