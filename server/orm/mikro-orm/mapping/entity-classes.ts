import { omit } from 'es-toolkit';
import type { Step } from '../../../adapter/classes/faults';
import {
  ancestryOf,
  ENTITY_SCHEMA,
  isOptions,
  optionsOf,
  type Argument,
  type Mapping,
} from '../../../adapter/classes/mapping';
import { StandIns, type StandIn } from '../../../adapter/classes/stand-ins';
import { own } from '../../../evaluator/values/values';
import type { Internal, MikroOrm } from '../library';
import { CLASS_DECORATORS, HOOK } from './decorations';
import { Made, type Maker } from './made';
import type { MemberFacts } from './member-facts';

/** Options that hold the user's code. The evaluation of a query looks after them. */
const NOT_PASSED = ['repository', 'hooks', 'target'];

let serial = 0;
/** For each kind, values that differ each time, so that none is taken for a default. */
const SAMPLES: Readonly<Record<string, () => unknown>> = {
  string: () => `sample ${serial++}`,
  number: () => serial++,
  bigint: () => BigInt(serial++),
  boolean: () => serial++ % 2 === 0,
  date: () => new Date(),
  buffer: () => Buffer.alloc(0),
  list: () => [],
  object: () => ({}),
};

/** The real classes and schemas that stand in for the user's. */
export class EntityClasses extends StandIns implements Maker {
  readonly api: Internal;
  /** What to discover, by the mapping that it stands for. */
  readonly declared = new Map<Mapping, Internal>();
  /** While this holds, a new instance has the initial values, from which MikroORM infers types and defaults. */
  isDiscovering = true;
  private readonly schemaSteps = new Map<string, Step>();

  constructor(private readonly library: MikroOrm) {
    super();
    this.api = library.api;
  }

  apply(steps: readonly Step[]): void {
    const isSchema = ({ decoration }: Step): boolean => decoration.decorator === ENTITY_SCHEMA;
    for (const step of steps.filter(isSchema)) this.schemaSteps.set(step.mapping.name, step);
    for (const step of steps) {
      if (isSchema(step)) this.schema(step.mapping.name);
      else this.decorate(step);
    }
  }

  schema(name: string): Internal {
    const step = this.schemaSteps.get(name);
    if (!step) return this.classFor(name, name, undefined);
    const { mapping, decoration } = step;
    if (this.declared.has(mapping)) return this.declared.get(mapping);
    const { properties, target, ...rest } = optionsOf(decoration);
    // A property may lead back here, so the schema is made before any of them is.
    const options: Internal = { name, ...this.realize(omit(rest, NOT_PASSED)), properties: {} };
    if (target) options.class = this.realize(target);
    const schema = new this.api.EntitySchema(options);
    this.declared.set(mapping, schema);
    for (const [key, property] of Object.entries(isOptions(properties) ? properties : {})) {
      const real = this.realize(property);
      schema.meta.properties[key] = real['~options'] ?? real;
    }
    return schema;
  }

  override realize(argument: Argument): Internal {
    return argument instanceof Made
      ? argument.make(argument.result, this)
      : super.realize(argument);
  }

  /** What is known of a property from the class that declares it. */
  factsOf(klass: unknown, property: string): MemberFacts | undefined {
    return this.mappings
      .get(klass)
      ?.decorations.find((each) => each.property === property && each.facts)?.facts;
  }

  protected override createClass(mapping: Mapping | undefined): StandIn {
    const decorations = (mapping ? ancestryOf(mapping) : [])
      .toReversed()
      .flatMap((part) => part.decorations);
    const initialize = (instance: Internal): void => {
      for (const { property, facts } of this.isDiscovering ? decorations : []) {
        const { initial, initialType = '' }: MemberFacts = facts ?? {};
        const value = own(SAMPLES, initialType)?.() ?? initial;
        if (property !== undefined && value !== undefined) instance[property] = value;
      }
    };
    // MikroORM reads the names of a constructor's parameters from its text.
    return class {
      constructor() {
        initialize(this);
      }
    };
  }

  private decorate(step: Step): void {
    const { mapping, decoration } = step;
    const { decorator, property, facts } = decoration;
    if (HOOK.test(decorator)) return;
    if (!this.api[decorator])
      throw new Error(
        `MikroORM ${this.library.line} has its decorators in @mikro-orm/decorators, which is not installed.`,
      );
    const target: Internal = this.targetOf(step);
    const klass = property === undefined ? target : target.constructor;
    // Its metadata is kept under this, which would otherwise come from a stack trace.
    Object.defineProperty(klass, this.api.MetadataStorage.PATH_SYMBOL, {
      value: mapping.key,
      writable: true,
    });
    if (facts?.form === 'method' && property) target[property] = (): undefined => undefined;
    const hidden = [...NOT_PASSED, ...(facts?.form === 'accessor' ? ['accessor'] : [])];
    const args = decoration.args.map((argument) =>
      this.realize(isOptions(argument) ? omit(argument, hidden) : argument),
    );
    this.api[decorator](...args)(target, property);
    if (CLASS_DECORATORS.has(decorator)) this.declared.set(mapping, klass);
  }
}
