import { ts } from 'ts-morph';
import { BaseHost } from '../../adapter/base-host';
import type { MappingReader } from '../../adapter/classes/mapping-reader';
import { madeByFactory } from '../../adapter/injection/nest-options';
import { Evaluator } from '../../evaluator/evaluator';
import { followRoute } from '../../evaluator/routing/follow-route';
import { Unknown } from '../../evaluator/values/unknown';
import {
  NativeFunction,
  ObjectValue,
  type CallSite,
  type Found,
  type Value,
} from '../../evaluator/values/values';
import { calleeName, descendants, nameOf } from '../../workspace/syntax';
import type { Workspace } from '../../workspace/workspace';
import { readConfiguration, type Configuration } from './configuration';
import { LibraryStrategy, STRATEGY_CLASS } from './naming-strategy';
import { CORE, mikroOrmType } from './packages';

const MAY_CONFIGURE = [
  /MikroORM\s*(?:\.\s*init|[(<])/,
  /MikroOrmModule\s*\.\s*forRoot/,
  /defineConfig/,
  /\bentities(?:Ts)?\s*[:,]/,
];
const STARTS = /^(?:MikroORM(?:\.init(?:Sync)?)?|MikroOrmModule\.forRoot(?:Async)?)$/;
const CONFIG_FILE = /\/mikro-orm[\w.-]*\.config\.\w+$/;

/** The project's options for MikroORM. They are only read. */
export function findConfigurations(
  workspace: Workspace,
  env: Readonly<Record<string, string>>,
  reader: MappingReader,
): Configuration[] {
  const { listing, memos, store } = workspace;
  const files = workspace
    .filesMatching(...MAY_CONFIGURE)
    .filter(
      (file) =>
        !listing.isTest(file) &&
        (CONFIG_FILE.test(file) || store.text(file)?.includes('@mikro-orm/')),
    );
  return files.flatMap((file) =>
    memos.get(`MikroORM options ${file}`, () => {
      const source = workspace.syntax(file);
      return (source ? placesIn(source) : []).flatMap(({ goal, starts }) => {
        const evaluator = new Evaluator({
          names: workspace.names,
          host: new OptionsHost(env, reader),
          goals: [goal],
        });
        followRoute(evaluator);
        const found = evaluator.attempt(goal, () =>
          optionObjects(evaluator.route.values.get(goal), { evaluator, node: goal }).map(
            (options) => readConfiguration(evaluator, options, goal, { starts, reader }),
          ),
        );
        return found instanceof Unknown ? [] : found;
      });
    }),
  );
}

/** What is handed to MikroORM, to Nest's module or to `defineConfig`, and failing those, what looks like options. */
function placesIn(source: ts.SourceFile): { goal: ts.Node; starts: boolean }[] {
  const handed = descendants(source, ts.isCallOrNewExpression).flatMap((call) => {
    const [goal] = call.arguments ?? [];
    const starts = STARTS.test(call.expression.getText().replace(/\s/g, ''));
    return goal && (starts || calleeName(call)?.text === 'defineConfig') ? { goal, starts } : [];
  });
  if (handed.length) return handed;
  return descendants(source, ts.isObjectLiteralExpression)
    .filter(({ properties }) => {
      const keys = properties.map(nameOf).join(' ');
      return /\bentities\b/.test(keys) && /\b(?:entitiesTs|dbName|clientUrl|driver)\b/.test(keys);
    })
    .map((goal) => ({ goal, starts: false }));
}

/** Looks through a list of contexts, and through Nest's `useFactory` and `useClass`. */
function optionObjects(value: Value, site: CallSite): ObjectValue[] {
  if (Array.isArray(value)) return value.filter((item) => item instanceof ObjectValue);
  if (!(value instanceof ObjectValue)) return [];
  return madeByFactory(value, 'createMikroOrmOptions', site) ?? [value];
}

class OptionsHost extends BaseHost {
  constructor(
    env: Readonly<Record<string, string>>,
    private readonly reader: MappingReader,
  ) {
    super(env, mikroOrmType);
  }

  override packageExport(packageName: string, name: string, site: CallSite): Found {
    if (packageName !== CORE) return super.packageExport(packageName, name, site);
    if (name === 'defineConfig') return { value: new NativeFunction(([options]) => options) };
    if (STRATEGY_CLASS.test(name)) return { value: new LibraryStrategy(name) };
    return this.reader.notation.packageExport(packageName, name, () => undefined);
  }
}
