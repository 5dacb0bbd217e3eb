import { computed, effect, signal } from '@preact/signals';
import { host } from '../host';
import { textWidth } from '../picture/measure';
import { groupsOf } from '../scene/groups';
import { selection } from '../selection';
import { pageHeight, pageWidth, room, scene } from '../state';
import { overviewLayout } from './overview-layout';

/** What the toolbar, the status bar and a margin take of the page. */
const CHROME = { width: 40, height: { wide: 100, narrow: 130 } };
/** This agrees with selection-card.css. */
const PATH_CARD_HEIGHT = 220;
const LEAST_ROOM = 200;

/** All that groups and the overview depend on, so that an edit of a column redoes neither. */
const skeleton = computed(() => {
  const { isGrouped, tables, links } = scene.value;
  if (!isGrouped) return undefined;
  return JSON.stringify([
    tables.map(({ id, title }) => [id, title]),
    links.map(({ id, from, to, enforced }) => [id, from.table, to.table, enforced]),
  ]);
});

export const groups = computed(() =>
  skeleton.value === undefined ? [] : groupsOf(scene.peek(), scene.peek().centre),
);

const hasOverview = computed(() => scene.value.overview !== undefined);

const cardHeight = computed(() => (selection.value?.pathTo === undefined ? 0 : PATH_CARD_HEIGHT));

export const overview = computed(() => {
  if (!hasOverview.value || skeleton.value === undefined) return undefined;
  const width = Math.max(LEAST_ROOM, pageWidth.value - CHROME.width);
  const height = Math.max(
    LEAST_ROOM,
    pageHeight.value - CHROME.height[room.value] - cardHeight.value,
  );
  const diagram = scene.peek();
  return overviewLayout(diagram, diagram.centre, groups.value, { width, height }, textWidth);
});

/** Which of the two pictures of a schema the user has gone to. */
export const level = signal(host.remembered.level);
effect(() => host.remember({ level: level.value }));

export const showsOverview = computed(() => {
  const { overview } = scene.value;
  if (overview === undefined) return false;
  return level.value === undefined ? overview === 'first' : level.value === 'overview';
});
