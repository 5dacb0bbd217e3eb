import { ts } from 'ts-morph';
import { BaseHost } from '../../../adapter/base-host';
import { describeUnknown, problemAt } from '../../../adapter/source-places';
import { Evaluator } from '../../../evaluator/evaluator';
import { classOf, lineageOf, rootBaseOf } from '../../../evaluator/syntax/classes';
import { applyDecorators } from '../../../evaluator/syntax/decorators';
import { assumeInstance } from '../../../evaluator/values/embodiment';
import { entriesOf } from '../../../evaluator/values/entries';
import { hasHoles } from '../../../evaluator/values/text';
import { Unknown } from '../../../evaluator/values/unknown';
import {
  isPrimitive,
  NativeFunction,
  ObjectValue,
  type CallSite,
  type ClassValue,
  type Found,
  type Instance,
  type Value,
} from '../../../evaluator/values/values';
import type { ExposureEntry } from '../../../model/facts';
import type { Problem } from '../../../model/source';
import type { Names } from '../../../workspace/names';
import { decoratorsOf, descendants, nameOf, spanOf } from '../../../workspace/syntax';
import { AlapaModel } from './model';
import { ALAPA_BUILT_INS } from './preset';

const MAX_PATHS = 32;

/** What a model includes and excludes on one path through its methods. */
export interface FieldLists {
  readonly includes: ExposureEntry[];
  readonly excludes: ExposureEntry[];
}

export type ReadLists =
  | { readonly kind: 'read'; readonly paths: readonly FieldLists[] }
  | { readonly kind: 'unresolved'; readonly problem: Problem }
  | { readonly kind: 'not-a-model' };

/** A method can branch on the row, so the lists are read once for each way through its conditions. */
export function readFieldLists(
  names: Names,
  env: Readonly<Record<string, string>>,
  node: ts.ClassLikeDeclaration,
): ReadLists {
  const unresolved = (at: ts.Node | undefined, cause: string): ReadLists => ({
    kind: 'unresolved',
    problem: problemAt(
      at ?? node.name,
      `Which fields ${node.name?.text ?? 'this model'} exposes is not shown: it depends on ${cause}.`,
    ),
  });
  const paths: FieldLists[] = [];
  const queue: Record<string, boolean>[] = [{}];
  for (const switches of queue) {
    if (queue.length > MAX_PATHS) return unresolved(node.name, 'too many conditions');
    const host = new ListHost(env);
    const evaluator = new Evaluator({ names, host, choices: { switches } });
    const klass = classOf(evaluator, node);
    if (!klass || !(rootBaseOf(evaluator, klass) instanceof AlapaModel))
      return { kind: 'not-a-model' };
    const obstacle = evaluator.attempt(node, () => fillLists(evaluator, host, klass));
    if (obstacle) return unresolved(obstacle.node, describeUnknown(obstacle));
    paths.push(host.lists);

    const taken = { ...switches };
    for (const { name, on } of evaluator.assumptions.decisions) {
      if (Object.hasOwn(taken, name)) continue;
      queue.push({ ...taken, [name]: !on });
      taken[name] = on;
    }
  }
  return { kind: 'read', paths };
}

/** Knows `Model` and the two decorators, and lets all others be unknown. */
class ListHost extends BaseHost {
  readonly lists: FieldLists = { includes: [], excludes: [] };
  /** The decorator in the source that is being applied. */
  current: ts.Node | undefined;

  override packageExport(packageName: string, name: string, site: CallSite): Found {
    if (packageName !== ALAPA_BUILT_INS) return super.packageExport(packageName, name, site);
    if (name === 'Model') return { value: new AlapaModel(undefined) };
    const list = name === 'IncludeField' ? this.lists.includes : this.lists.excludes;
    const decorator = ([test]: Value[]): Value =>
      new NativeFunction(([, field], { node }) => {
        if (typeof field !== 'string') return;
        list.push({ field, conditional: !isPrimitive(test), span: spanOf(this.current ?? node) });
      });
    return { value: new NativeFunction(decorator) };
  }
}

const MEMBERS = [
  { list: 'includes', property: 'includeFields', method: 'setIncludeFields' },
  { list: 'excludes', property: 'excludeFields', method: 'setExcludeFields' },
] as const;

/** Merges the three sources of each kind. Gives the first thing that could not be read. */
function fillLists(evaluator: Evaluator, host: ListHost, klass: ClassValue): Unknown | undefined {
  const { node } = klass;
  const lineage = lineageOf(evaluator, klass);
  for (const ancestor of lineage) {
    for (const member of ancestor.node.members) {
      applyDecorators(evaluator, ancestor, member, (decorator, apply) => {
        host.current = decorator;
        apply();
      });
    }
  }
  const members = lineage.flatMap((ancestor) => [...ancestor.node.members]);
  const row = assumeRow(klass, members, { evaluator, node });
  for (const { list, property, method } of MEMBERS) {
    const sources = new Map([
      [property, evaluator.member(row, property, node)],
      [method, evaluator.call(evaluator.member(row, method, node), [], node, row)],
    ]);
    for (const [name, value] of sources) {
      const declarations = members.filter((member) => nameOf(member) === name);
      for (const item of [value ?? []].flat()) {
        const entries = conditionsOf(item, { evaluator, node });
        if (entries instanceof Unknown) return entries;
        for (const [field, test] of entries.filter(([, condition]) => condition)) {
          const place = mentionOf(field, declarations) ?? node.name ?? node;
          host.lists[list].push({ field, conditional: !isPrimitive(test), span: spanOf(place) });
        }
      }
    }
  }
  return undefined;
}

/** A loaded row, whose columns hold what the database gave and not their initial values. */
function assumeRow(klass: ClassValue, members: ts.ClassElement[], site: CallSite): Instance {
  const row = assumeInstance(new Unknown('this', site.node), klass, site);
  for (const member of members.filter(ts.isPropertyDeclaration)) {
    const name = nameOf(member);
    if (name && member.initializer && decoratorsOf(member).length)
      row.members.set(name, new Unknown(`this.${name}`, member.name));
  }
  return row;
}

/** An item is a name, or an object like `{ email: (user) => user.isPublic }`, whose first key alone counts. */
function conditionsOf(item: Value, { evaluator, node }: CallSite): [string, Value][] | Unknown {
  if (item instanceof Unknown) return item;
  if (hasHoles(item)) return evaluator.holes.in(item)[0]?.unknown ?? [];
  if (typeof item === 'string') return [[item, true]];
  if (!(item instanceof ObjectValue)) return [];
  return item.spreads[0] ?? entriesOf(evaluator, item, node)?.slice(0, 1) ?? [];
}

/** Where a list names the field, or else the list itself. */
function mentionOf(field: string, declarations: readonly ts.ClassElement[]): ts.Node | undefined {
  const isMention = (node: ts.Node): node is ts.Node =>
    (ts.isStringLiteralLike(node) || (ts.isIdentifier(node) && nameOf(node.parent) === field)) &&
    node.text === field &&
    !ts.isPropertyAccessExpression(node.parent);
  const [mention] = declarations.flatMap((declaration) => descendants(declaration, isMention));
  return mention ?? declarations[0]?.name;
}
