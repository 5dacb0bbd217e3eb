import type { EntityGraph } from '../../../adapter/classes/entity-graph';
import { buildAroundFaults, type Fault, type Step } from '../../../adapter/classes/faults';
import { ENTITY_SCHEMA, type Mapping } from '../../../adapter/classes/mapping';
import { StandIns } from '../../../adapter/classes/stand-ins';
import type { Internal } from '../internal';
import { buildEntities, captureDecorators, type Typeorm } from '../library';
import { lateness, stepsFor } from './build-steps';
import { LISTENER_DECORATOR, USER_CODE } from './user-code';

export interface BuildRequest {
  readonly typeorm: Typeorm;
  readonly graph: EntityGraph;
  /** It holds the naming strategy and the other options that change names. */
  readonly dataSource: Internal;
  /** The entities whose metadata must be right. Those that they need are built only as far as that takes. */
  readonly focus: readonly Mapping[];
  readonly knownFaults: readonly Fault[];
}

export interface Metadata {
  readonly dataSource: Internal;
  readonly metadatas: readonly Internal[];
  /** TypeORM's `EntityMetadata` of an entity, unless it had to be left out. */
  metadataOf(entity: Mapping): Internal;
  /** The mapping that a stand-in class, or an EntitySchema's name, stands for. */
  mappingOf(target: unknown): Mapping | undefined;
  readonly faults: readonly Fault[];
}

/** Applies TypeORM's real decorators to empty stand-in classes, and has its metadata builder make the tables. */
export function buildMetadata(request: BuildRequest): Metadata {
  return buildAroundFaults(
    { tryBuild: (steps) => tryBuild(request, steps), lateness },
    stepsFor(request.graph, request.focus),
    request.knownFaults,
  );
}

function tryBuild(
  { typeorm, dataSource }: BuildRequest,
  steps: readonly Step[],
): Omit<Metadata, 'faults'> | Error {
  const standIns = new StandIns();
  try {
    const storage = captureDecorators(typeorm, (filling) =>
      steps.forEach((step) =>
        LISTENER_DECORATOR.test(step.decoration.decorator)
          ? applyListener(typeorm, standIns, step, dataSource)
          : applyStep(typeorm, standIns, step, filling),
      ),
    );
    const metadatas = buildEntities(typeorm, dataSource, storage);
    const mappingOf = (target: unknown): Mapping | undefined => standIns.mappings.get(target);
    const byKey = new Map(
      metadatas.map((metadata) => [
        metadata.isJunction ? '' : mappingOf(metadata.target)?.key,
        metadata,
      ]),
    );
    return { dataSource, metadatas, mappingOf, metadataOf: (entity) => byKey.get(entity.key) };
  } catch (error) {
    return error instanceof Error ? error : new Error(String(error));
  }
}

function applyStep(
  { index, internals, info }: Typeorm,
  standIns: StandIns,
  step: Step,
  storage: Internal,
): void {
  const { decorator, property } = step.decoration;
  const args: Internal[] = step.decoration.args.map((argument) => standIns.realize(argument));
  if (decorator === ENTITY_SCHEMA) {
    standIns.mappings.set(args[0].target ?? args[0].name, step.mapping);
    const filled = new internals.EntitySchemaTransformer().transform([
      new index.EntitySchema(args[0]),
    ]);
    for (const [name, items] of Object.entries<unknown[]>(filled)) storage[name].push(...items);
    return;
  }
  const target = standIns.targetOf(step);
  if (!index[decorator]) throw new Error(`TypeORM ${info.version} has no @${decorator}.`);
  if (property === undefined && /Column$|To(?:One|Many)$/.test(decorator))
    throw new Error('It belongs on a property.');
  index[decorator](...args)(target, property);
}

/** A method can listen to several events, and the stand-in must know which one it is called for. */
function applyListener(
  { index }: Typeorm,
  standIns: StandIns,
  step: Step,
  dataSource: Internal,
): void {
  const { decorator, property = '' } = step.decoration;
  const prototype: Internal = standIns.targetOf(step);
  const name = `${decorator} ${property}`;
  prototype[name] = function (this: object): void {
    USER_CODE.get(dataSource)?.listen(this, property, decorator);
  };
  index[decorator]?.()(prototype, name);
}
