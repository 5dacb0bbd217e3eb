import { ts } from 'ts-morph';
import { isSameList } from '../../adapter/classes/same-list';
import { evaluateInPlace } from '../../adapter/injection/in-place';
import { Evaluator } from '../../evaluator/evaluator';
import { Unknown } from '../../evaluator/values/unknown';
import { descendants } from '../../workspace/syntax';
import type { Workspace } from '../../workspace/workspace';
import type { DataSource } from './data-source-options';
import { readEntityList, type EntityList } from './entity-list';
import { StrategyHost } from './naming-strategy';

const FOR_FEATURE = /forFeature(?<=TypeOrm\w*Module\s*\.\s*forFeature)/;

/** `forFeature(entities, name)`. The name is missing where it cannot be read. */
interface Feature {
  readonly name: string | undefined;
  readonly list: EntityList;
}

const completed = new WeakMap<DataSource, { features: Feature[]; source: DataSource }>();

/** With `autoLoadEntities`, what tells the entities of several data sources apart is `forFeature()`. */
export function withFeatures(
  workspace: Workspace,
  env: Readonly<Record<string, string>>,
  sources: DataSource[],
): DataSource[] {
  if (
    !sources.some(({ autoLoads }) => autoLoads) ||
    sources.every(({ name }) => name === 'default')
  )
    return sources;
  const features = workspace
    .filesMatching(FOR_FEATURE)
    .filter((file) => !workspace.listing.isTest(file))
    .flatMap((file) =>
      workspace.memos.get(`features ${file}`, () => featuresIn(workspace, file, env)),
    );
  return sources.map((source) => {
    if (!source.autoLoads) return source;
    const own = features.filter(({ name }) => name === undefined || name === source.name);
    // The index is kept for as long as its data sources are the same objects.
    const known = completed.get(source);
    if (known && isSameList(known.features, own)) return known.source;
    const hasUnseenEntities = own.some(({ list }) => list.hasUnseenEntities);
    const whole: DataSource = {
      ...source,
      lists: (entity) => source.lists(entity) || own.some(({ list }) => list.lists(entity)),
      listsEntities: !hasUnseenEntities,
      hasUnseenEntities,
    };
    completed.set(source, { features: own, source: whole });
    return whole;
  });
}

function featuresIn(
  workspace: Workspace,
  file: string,
  env: Readonly<Record<string, string>>,
): Feature[] {
  const source = workspace.syntax(file);
  const evaluator = new Evaluator({ names: workspace.names, host: new StrategyHost(env) });
  return (source ? descendants(source, ts.isCallExpression) : [])
    .filter(({ expression }) => ts.isPropertyAccessExpression(expression))
    .filter(({ expression }) => /^TypeOrm\w*Module\s*\.\s*forFeature$/.test(expression.getText()))
    .flatMap((call) => {
      const feature = evaluator.attempt(call, () => {
        const [entities, name = 'default'] = call.arguments.map((argument) =>
          evaluateInPlace(evaluator, argument),
        );
        const list = readEntityList(evaluator, entities, call);
        return { name: typeof name === 'string' ? name : undefined, list };
      });
      return feature instanceof Unknown ? [] : feature;
    });
}
