import { maxBy, partition, words as wordsOf } from 'es-toolkit';
import { UndirectedGraph } from 'graphology';
import louvain from 'graphology-communities-louvain';
import type { Diagram, DiagramTable } from '../../../server/model/diagram';
import { groupBy } from '../../../server/model/group-by';
import { capitalize } from '../../../server/model/wording';
import { connectionsOf, neighboursOf, type Hubs } from './connections';

/** Tables that are about the same thing. */
export interface Group {
  readonly name: string;
  readonly tables: readonly string[];
}

/** A larger group is too much to take in, but a huge schema needs larger ones to fit a screen. */
const [MOST_TABLES_IN_A_GROUP, FEWEST_GROUPS] = [20, 10];
/** In a larger schema, two linked tables are too few for a group of their own. */
const MOST_TABLES_WITH_PAIRS = 150;
/** How strongly each binds a table, where a relation counts 1. */
const WEIGHTS = { topic: 1.2, word: 0.5, folder: 0.6 };

/** What tells which tables belong together. */
interface Clues {
  readonly neighbours: (table: string) => string[];
  /** The words of its name. */
  readonly words: (table: string) => string[];
  /** The first of them that is not a hub's name, which half of a schema may start with. */
  readonly topic: (table: string) => string | undefined;
}

/**
 * Sorts all tables but the hubs into groups, by their relations, the words of their names and
 * their folders. What is left over gathers around a hub that it is linked to.
 */
export function groupsOf(diagram: Diagram, hubs: Hubs): Group[] {
  const clues = cluesOf(diagram, hubs);
  const tables = diagram.tables.filter(({ id }) => !hubs.has(id));
  const ids = tables.map(({ id }) => id);
  const isPair = (members: readonly string[]): boolean =>
    diagram.tables.length <= MOST_TABLES_WITH_PAIRS &&
    members.some((id) => clues.neighbours(id).some((other) => members.includes(other)));

  const leftOver = (members: readonly string[]): string => {
    const own = [...hubs.keys()].filter((hub) => members.flatMap(clues.neighbours).includes(hub));
    const words = members.flatMap(clues.words);
    const hub = own.findLast((hub) => isPartOf(clues.words(hub), words)) ?? own.at(-1);
    return hub === undefined ? 'other' : `around ${clues.words(hub).join(' ') || hub}`;
  };
  const most = Math.max(MOST_TABLES_IN_A_GROUP, ids.length / FEWEST_GROUPS);
  const [knit, rest] = partition(
    communities(ids, bondsOf(tables, clues), most),
    (members) => members.length > 2 || isPair(members),
  );
  const named = [...groupBy(knit, (members) => headingOf(members, clues))].flatMap(
    ([name, parts]) =>
      // Groups that would share a heading are each named after their best-connected table.
      parts.map((members) => {
        const head = maxBy(members, (id) => clues.neighbours(id).length)!;
        return {
          name: parts.length > 1 ? clues.words(head).join(' ') || head : name,
          tables: members,
        };
      }),
  );
  const gathered = [...groupBy(rest, leftOver)].map(([name, parts]) => ({
    name,
    tables: parts.flat(),
  }));
  return [...named, ...gathered].map(({ name, tables }) => ({ name: capitalize(name), tables }));
}

function cluesOf({ tables, links }: Diagram, hubs: Hubs): Clues {
  const connections = connectionsOf(links);
  const names = namesOf(tables);
  const hubNames = new Set([...hubs.keys()].map((id) => names.get(id)!.join(' ')));
  return {
    neighbours: (table) => neighboursOf(connections, table),
    words: (table) => names.get(table)!,
    topic: (table) => names.get(table)!.find((word) => !hubNames.has(word)),
  };
}

function bondsOf(tables: readonly DiagramTable[], { neighbours, words, topic }: Clues): Bond[] {
  const ids = new Set(tables.map(({ id }) => id));
  // Further into a name, only a word counts that several names start with, or a well-linked table's.
  const topics = new Set(
    [...groupBy(ids, topic)].flatMap(([word, own]) =>
      own.length > 2 || own.some((id) => words(id).length === 1 && neighbours(id).length > 2)
        ? word
        : [],
    ),
  );
  const folders = groupBy(tables, ({ span }) => span?.file.replace(/[^/]*$/, ''));
  const shared = [
    ...[...ids].flatMap((table) =>
      [...new Set(words(table))]
        .filter((word) => word === topic(table) || topics.has(word))
        .map((word) => {
          const weight = word === topic(table) ? WEIGHTS.topic : WEIGHTS.word;
          return { table, to: `word ${word}`, weight };
        }),
    ),
    ...[...folders]
      .filter(([folder, members]) => folder && members.length <= MOST_TABLES_IN_A_GROUP)
      .flatMap(([folder, members]) =>
        members.map(({ id }) => ({ table: id, to: `folder ${folder}`, weight: WEIGHTS.folder })),
      ),
  ];
  const telling = [...groupBy(shared, ({ to }) => to).values()].filter(
    ({ length }) => length > 1 && length <= tables.length / 2,
  );
  const related = [...ids].flatMap((table) =>
    neighbours(table)
      .filter((other) => ids.has(other))
      .map((other) => ({ table, to: nodeOf(other), weight: 1 })),
  );
  return [...related, ...telling.flat()];
}

const LONGEST_HEADING = 22;

/** The topic that weighs most in a group, and a second one where that covers no majority. */
function headingOf(members: readonly string[], { neighbours, words, topic }: Clues): string {
  const weightOf = (id: string): number =>
    neighbours(id).reduce((sum, other) => sum + (members.includes(other) ? 1 : 0.25), 1);
  const [first, ...others] = [...groupBy(members, topic)]
    .map(([word, own]) => {
      const shortest = own.map(words).reduce((a, b) => (b.length < a.length ? b : a));
      const isShared = own.filter((id) => isPartOf(shortest, words(id))).length > own.length / 2;
      const name = isShared || word === undefined ? shortest : [word];
      const bearers = members.filter((id) => isPartOf(name, words(id)));
      const weight = [...new Set([...own, ...bearers])].reduce((sum, id) => sum + weightOf(id), 0);
      return { name, bearers, weight };
    })
    .sort((left, right) => right.weight - left.weight);
  const heading = first!.name.join(' ') || members[0]!;
  const second = others.find(({ name }) => !name.some((word) => first!.name.includes(word)));
  const both = `${heading}, ${second?.name.join(' ')}`;
  const isMixed = second && first!.bearers.length < members.length / 2;
  return isMixed && both.length <= LONGEST_HEADING ? both : heading;
}

function isPartOf(part: readonly string[], whole: readonly string[]): boolean {
  return ` ${whole.join(' ')} `.includes(` ${part.join(' ')} `);
}

/** Ties a table to the node of another, or to one that stands for a word or a folder. */
interface Bond {
  readonly table: string;
  readonly to: string;
  readonly weight: number;
}

/** Louvain's result is a plain object, where a table named `__proto__` would get lost. */
function nodeOf(table: string): string {
  return `table ${table}`;
}

function communities(tables: readonly string[], bonds: readonly Bond[], most: number): string[][] {
  const graph = new UndirectedGraph();
  for (const table of tables) graph.addNode(nodeOf(table));
  const own = bonds.filter(({ table }) => graph.hasNode(nodeOf(table)));
  for (const { table, to, weight } of own) graph.mergeEdge(nodeOf(table), to, { weight });
  const community = louvain(graph, { randomWalk: false });
  const parts = [...groupBy(tables, (table) => community[nodeOf(table)]).values()];
  // The parts grow with the schema, so in a large one they need splitting in turn.
  return parts.flatMap((part) =>
    parts.length > 1 && part.length > most ? communities(part, own, most) : [part],
  );
}

/** The words of each table's name, less a prefix that most tables have. */
function namesOf(tables: readonly DiagramTable[]): Map<string, string[]> {
  const names = tables.map(({ id }) => ({
    id,
    parts: wordsOf(id).map((word) => word.toLowerCase()),
  }));
  const byStart = groupBy(names, ({ parts }) => parts[0]);
  return new Map(
    names.map(({ id, parts }) => {
      const hasPrefix =
        /\D/.test(parts[1] ?? '') && byStart.get(parts[0])!.length > tables.length / 2;
      return [id, hasPrefix ? parts.slice(1) : parts];
    }),
  );
}
